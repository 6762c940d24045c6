import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { readProfiles, type Stretch } from '../../simulators/profiles.js';
import { profileShapes } from '../../simulators/shapes.js';
import { buildNetwork } from '../../src/config/load-model.js';
import type { ProfileEntry } from '../../src/config/sections/simulator.js';
import { InputError } from '../../src/errors.js';
import { ieee14, MINUTE, rig } from './plants.js';

const folder = mkdtempSync(join(tmpdir(), 'vvo-profiles-'));
afterAll(() => rmSync(folder, { recursive: true }));

const reactive_sources = [{ bus: 14, p_mw: 10, qmin_mvar: -5, qmax_mvar: 5 }];
const network = await buildNetwork({ name: 'sunny', model: 'ieee14', add: { reactive_sources } });

const pad = (part: number) => String(part).padStart(2, '0');
const lines = (count: number, line: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => line(at)).join('\n');
/** 0.5 at midnight, and 0.01 more each hour. */
const rising = (hour: number) => (0.5 + hour / 100).toFixed(2);
const hourly = (time: (hour: number) => string, header = 'time,load') =>
  `${header}\n${lines(24, (hour) => `${time(hour)},${rising(hour)}`)}\n`;
const ISO = hourly((hour) => `2027-06-21 ${pad(hour)}:00`);
const threeDays = (date: (day: number) => string) =>
  `time,load\n${lines(72, (at) => `${date(Math.floor(at / 24))} ${at % 24}:00,${rising(at)}`)}`;

function read(content: string | Buffer, entry: Partial<ProfileEntry> = {}, stretch: Partial<Stretch> = {}) {
  const file = join(folder, 'p.csv');
  writeFileSync(file, content);
  const { dayIndex = 0 } = stretch;
  const result = readProfiles(network, [{ file, for: 'load', ...entry }], {
    dayIndex,
    startHour: 0,
    hours: 24,
    ...stretch,
  });
  const at = (hour: number, key = entry.for ?? 'load') =>
    Number(
      profileShapes(result.profiles.get(key) ?? expect.unreachable())
        .p(24 * dayIndex + hour)
        .toFixed(9),
    );
  return { ...result, at };
}

describe('an ordinary file gives the same day as a clean one', () => {
  const twelve = (hour: number) => `${hour % 12 || 12}:00:00 ${hour < 12 ? 'AM' : 'PM'}`;
  const european = ISO.replaceAll(',', ';').replaceAll('.', ',');
  it.each<[string, string | Buffer]>([
    ['ISO times', ISO],
    ['an offset', hourly((hour) => `2027-06-21T${pad(hour)}:00:00.000+02:00`)],
    ['a named zone', hourly((hour) => `2027/06/21 ${hour}:00 CEST`)],
    ['American dates', hourly((hour) => `6/21/2027 ${twelve(hour)}`)],
    ['German dates', hourly((hour) => `21.06.2027 ${pad(hour)}:00`)],
    ["a historian's dates", hourly((hour) => `21-Jun-27 ${pad(hour)}:00:00`)],
    ["a database's dates", hourly((hour) => `21-JUN-27 ${twelve(hour).replaceAll(':', '.')}`)],
    ['dates in words', hourly((hour) => `"Monday, June 21st, 2027 ${twelve(hour)}"`)],
    ['compact dates', hourly((hour) => `20270621T${pad(hour)}0000Z`)],
    ['midnight as a bare date', ISO.replace(' 00:00', '')],
    ["a spreadsheet's serial numbers", hourly((hour) => (46_559 + hour / 24).toFixed(6))],
    ['epoch seconds', hourly((hour) => String(Date.UTC(2027, 5, 21, hour) / 1000))],
    ['epoch milliseconds', hourly((hour) => String(Date.UTC(2027, 5, 21, hour)))],
    ['a date and a time column', hourly((hour) => `21/06/2027,${hour}:00`, 'Date,Time,Load')],
    ['a serial date and a time column', hourly((hour) => `46559,${hour}:00`, 'Date,Time,Load')],
    ['a date and an hour column', hourly((hour) => `2027-06-21,${hour}`, 'DATE,HOUR,DEMAND')],
    ['a column for each part', hourly((hour) => `2027,6,21,${hour},0`, 'Year,Month,Day,Hour,Minute,Load')],
    ['times of day', hourly((hour) => `${pad(hour)}:00`)],
    ['minutes', hourly((hour) => String(60 * hour), 'Time (min),x')],
    ['row numbers from pandas', hourly(String, ',0')],
    ['hours without a header', hourly(String, '')],
    ['bare values', lines(24, rising)],
    ['bare values with decimal commas', lines(24, rising).replaceAll('.', ',')],
    ['values across one row', lines(24, rising).replaceAll('\n', ',')],
    ['semicolons and decimal commas', european],
    [
      'UTF-16 with tabs and Windows line ends',
      Buffer.from(`\ufeff${ISO.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf16le'),
    ],
    ['a Windows code page', Buffer.from(`Lastgang Süd\n${european}`, 'latin1')],
    [
      'titles, empty rows and a total',
      `Feeder 7\nExported,2027-06-22\n\n${ISO.replaceAll('\n', '\n,\n')}Total,14.76\n`,
    ],
    ['a row of units', ISO.replace('load\n', 'load\n,pu\n')],
    ['a header that comes again', ISO.replace('2027-06-21 12', 'time,load\n2027-06-21 12')],
    ['the newest row first', `time,load\n${ISO.trim().split('\n').slice(1).reverse().join('\n')}`],
    ['percent signs', `time,load\n${lines(24, (hour) => `${hour}:00,${50 + hour}%`)}`],
    [
      "a historian's tag and quality",
      `Tag,Timestamp,Value,Quality\n${lines(24, (hour) => `F7.P,${hour}:00,${rising(hour)},192`)}`,
    ],
  ])('%s', (_, content) => {
    const { at, warnings } = read(content);
    expect([0, 0.5, 12, 13, 23].map((hour) => at(hour))).toEqual([0.5, 0.505, 0.62, 0.63, 0.73]);
    expect(warnings).toEqual([]);
  });
});

describe('what cannot be told is asked', () => {
  const slashed = threeDays((day) => `0${day + 1}/02/2027`);
  it.each<[string, string, Partial<ProfileEntry>?]>([
    ['p.csv:2: day and month cannot be told apart in "01/02/2027 0:00"; give date_order', slashed],
    [
      'p.csv:26: there are no values for the 30.04 days',
      slashed.replaceAll('/02/', '/03/').replaceAll('02/03', '01/04').replaceAll('03/03', '02/04'),
      { date_order: 'day-first' },
    ],
    [
      'p.csv:2: "21/06/2027 0:00" has no date of the calendar when read month-first',
      hourly((hour) => `21/06/2027 ${hour}:00`),
      { date_order: 'month-first' },
    ],
    ['p.csv:7: "2027-06-21 05:61" cannot be read as a time', ISO.replace('05:00', '05:61')],
    ['p.csv:2: "2027-06-21 00:61" cannot be read as a time', ISO.replace('00:00', '00:61')],
    ['p.csv:7: "0.55 pu" in column 2 is not a number', ISO.replace('0.55', '0.55 pu')],
    ['p.csv:2: "about 1" in column 2 is not a number', hourly(String, 'hour,load').replace('0.50', 'about 1')],
    ['p.csv:8: this row has the time of line 7', ISO.replace('06:00', '05:00')],
    ['p.csv: has 100 values and no times', lines(100, rising)],
    ['p.csv:2: the unit of the times in column 1 cannot be told', hourly((hour) => String(7 * hour))],
    ['p.csv: has times of its own', ISO, { interval: '1h' }],
    [
      'has no one column for load: pick it with column=; its columns of values are "a", "b"',
      hourly((hour) => `${hour}:00,1`, 'time,a,b'),
    ],
    ['has no column "lod"', ISO, { column: 'lod' }],
    ['the model has no "load/99"', ISO, { for: 'load/99' }],
    ['covers only 09:00 to 14:00', lines(6, rising), { interval: '1h', start: '09:00' }],
    ['write load and production as positive', ISO.replaceAll(',0', ',-0')],
    ['has no column of numbers', 'time,load\n'],
  ])('%s', (message, content, entry) => {
    expect(() => read(content, entry, { hours: 48 })).toThrow(message);
  });

  it('takes the answer', () => {
    const date = Date.UTC(2027, 1, 2) / 86_400_000;
    expect(read(slashed, { date_order: 'day-first' }, { dayIndex: 32, date }).at(6)).toBe(0.8);
    expect(
      read(
        hourly((hour) => `${hour}:00,1`, 'time,a,b'),
        { column: 'B' },
      ).at(6),
    ).toBe(0.56);
  });
});

describe('the calendar', () => {
  const june = threeDays((day) => `2027-06-2${day + 1}`);

  it('starts on the day that is asked for, or says which days there are', () => {
    expect(read(june).at(6)).toBe(0.56);
    expect(read(june, {}, { dayIndex: 2 }).at(6)).toBe(1.04);
    expect(() => read(june, {}, { dayIndex: 3 })).toThrow('covers 2027-06-21 to 2027-06-23, and so not 2027-06-24');
  });

  it('takes 8760 bare values as the hours of a year', () => {
    const { at, notes } = read(
      lines(8760, (hour) => (hour / 10_000).toFixed(4)),
      {},
      { dayIndex: 171 },
    );
    expect(at(6)).toBe(0.411);
    expect(notes[0]).toContain('from day 172: 8760 values 1 h apart');
  });

  it('starts dated files on the first day that they share', () => {
    const [load, solar] = ['load.csv', 'solar.csv'].map((name) => join(folder, name));
    writeFileSync(load, june);
    writeFileSync(
      solar,
      threeDays((day) => `2027-06-2${day + 2}`),
    );
    const { notes } = readProfiles(network, [{ file: load }, { file: solar, for: 'solar' }], {
      dayIndex: 0,
      startHour: 0,
      hours: 24,
    });
    expect(notes).toEqual([expect.stringContaining('from 2027-06-22'), expect.stringContaining('from 2027-06-22')]);
  });

  it('repeats a day, also one that ends at 24:00 or starts at noon', () => {
    expect(read(ISO, {}, { hours: Infinity }).at(54)).toBe(0.56);
    const ending = read(`time,load\n${lines(24, (at) => `${at + 1}:00,${rising(at + 1)}`)}`);
    expect([0, 1, 23].map((hour) => ending.at(hour))).toEqual([0.74, 0.51, 0.73]);
    const fromNoon = read(`time,load\n${lines(24, (at) => `${(at + 12) % 24}:00,${rising((at + 12) % 24)}`)}`);
    expect([1, 13].map((hour) => fromNoon.at(hour))).toEqual([0.51, 0.63]);
  });

  it('has no sun outside a short solar record, and none below 0', () => {
    const { at, warnings } = read('-1\n40\n80\n60\n', { for: 'solar', interval: '1h', start: '09:00' });
    expect([3, 9, 10, 11, 12, 13, 20].map((hour) => at(hour))).toEqual([0, 0, 0.5, 1, 0.75, 0, 0]);
    expect(warnings).toEqual([expect.stringContaining('covers only 09:00 to 12:00')]);
  });

  it('takes the first of an hour that comes twice when clocks go back', () => {
    const text = hourly((hour) => `2027-10-31 ${pad(hour)}:00`).replace(
      '2027-10-31 03',
      '2027-10-31 02:00,0.9\n2027-10-31 03',
    );
    const { at, warnings } = read(text);
    expect([at(2), at(3), warnings]).toEqual([0.52, 0.53, [expect.stringContaining('p.csv:5: an hour comes twice')]]);
  });
});

describe('missing values are filled in, and told', () => {
  it.each([
    ['p.csv:7: a value is missing', ISO.replace('0.55', 'I/O Timeout')],
    ['p.csv:7: a value is missing', ISO.replace('0.55', '')],
    ['p.csv:6: a value is missing', lines(24, rising).replace('0.55', 'NaN')],
    ['p.csv:1: a value is missing', lines(24, rising).replace('0.50', '#N/A')],
    [
      'p.csv:7: a value is missing or bad',
      ISO.replaceAll('\n', ',Good\n').replace('Good', 'Status').replace('0.55,Good', '0,Bad'),
    ],
    ['p.csv:6: a row without a value is passed over', lines(24, rising).replace('0.55', '\n0.55')],
    ['p.csv:5: there are no values for the 5 h before', ISO.replace(/^.* 0[3-6]:.*\n/gm, '')],
  ])('%s', (warning, content) => {
    const { at, warnings } = read(content);
    expect([at(5), at(6), warnings]).toEqual([0.55, 0.56, [expect.stringContaining(warning)]]);
  });
});

describe('in the plant', () => {
  it('each column drives what its header names, on its own scale', () => {
    const rows = lines(24, (hour) => `${hour}:00,${1000 + 100 * hour},${20 + hour},${hour === 12 ? 50 : 0},7`);
    const { profiles, warnings } = read(`time,Load (kW),load/9/p_mw,PV %,temperature\n${rows}`, { for: undefined });
    const values = rig(network, { profiles }).valuesAt(12 * 60 * MINUTE);
    expect(values['load/4/p_mw']).toBeCloseTo((47.8 * 2200) / 3300, 9);
    expect(values['load/9/p_mw']).toBeCloseTo(32, 9);
    expect(values['inverter/14/p_mw']).toBeCloseTo(5, 9);
    expect(warnings).toEqual([expect.stringContaining('"temperature"')]);
  });

  it('solar needs an inverter', () => {
    read(ISO);
    const entries = [{ file: join(folder, 'p.csv'), for: 'solar' }];
    expect(() => readProfiles(ieee14, entries, { dayIndex: 0, startHour: 0, hours: 24 })).toThrow('has no inverters');
  });
});

it('a damaged file gives finite values or an error with its place', () => {
  const samples = [
    ISO,
    lines(24, rising),
    hourly(String, 'hour,load'),
    hourly((hour) => `6/21/27,${hour}:00`, 'date,time,kW'),
  ];
  const text = fc.constantFrom('', ',', ';', '\n', '"', '-', ':', '.', '%', '9999', '1e308', 'NaN', ' PM', 'x');
  const edit = fc.tuple(fc.nat(600), fc.nat(40), text);
  const property = fc.property(fc.constantFrom(...samples), fc.array(edit, { maxLength: 4 }), (sample, edits) => {
    const damaged = edits.reduce(
      (all, [at, cut, put]) => all.slice(0, at % sample.length) + put + all.slice((at % sample.length) + cut),
      sample,
    );
    try {
      const { at } = read(damaged);
      return [0, 7.3, 23.9].every((hour) => Number.isFinite(at(hour)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return error.place !== undefined;
    }
  });
  fc.assert(property, { seed: 8, numRuns: 150 });
});
