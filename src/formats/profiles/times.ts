/** The time of each row of a profile, from whichever columns tell it. */
import { InputError, type Place } from '../../errors.js';
import type { CsvRow } from '../csv/index.js';
import { type Column, cellOf, type Sheet } from './sheet.js';
import { type CivilDate, dayNumber, parseStamp, type Stamp } from './stamp.js';

export type DateOrder = 'day-first' | 'month-first';

export interface Times {
  /** The columns that hold times or row numbers, and so no values. */
  readonly columns: readonly Column[];
  /** For each row: hours on the file's own clock, since 1970 if it is dated. Undefined where the file has no times. */
  readonly hours?: readonly number[];
  readonly isDated?: boolean;
}

const PARTS = {
  year: /^(year|yr|jahr)$/,
  month: /^(month|monat)$/,
  day: /^(day|days|day of month)$/,
  hour: /^((time|t) (in )?)?(hours?|hrs?|h|he|stunde|heure|hora)( (of day|of year|ending|beginning|h))?$/,
  minute: /^((time|t) (in )?)?(minutes?|mins?)$/,
  second: /^((time|t) (in )?)?(seconds?|secs?|s)$/,
};
const SOME_TIME = /^(t|date|time|date ?time|time ?stamp|ts|epoch|unix|zeit|datum)( (utc|local|ms|epoch|unix|time))*$/;
const ROW_NUMBER = /^(index|idx|row|no|nr|n|i|id|step|time ?step|period|interval|sample|unnamed 0)$/;
/** A year without leap day, for files that give months and days alone. */
const PLAIN_YEAR = 2027;
/** A spreadsheet counts its days from the end of 1899. */
const SERIAL_OF_1970 = 25_569;

/** A header in lower case, with a space for each run of punctuation. */
export function plainWords(header: string): string {
  return header
    .toLowerCase()
    .replace(/[^\p{L}\d%]+/gu, ' ')
    .trim();
}

export function readTimes(sheet: Sheet, order: DateOrder | undefined): Times {
  const numeric = sheet.columns.filter(({ kind }) => kind === 'number');
  const headed = (pattern: RegExp): Column | undefined =>
    numeric.find(({ header }) => pattern.test(plainWords(header)));
  const stamped = sheet.columns.filter(({ kind }) => kind === 'stamp');
  const parts = Object.fromEntries(Object.entries(PARTS).map(([part, pattern]) => [part, headed(pattern)])) as Omit<
    Parts,
    'serial'
  >;
  const named = [headed(SOME_TIME), headed(ROW_NUMBER)];
  const unnamed =
    numeric.length > 1 && numeric[0].header === '' && isRising(sheet, numeric[0]) ? numeric[0] : undefined;
  const columns = [...stamped, ...Object.values(parts), ...named].filter((column) => column !== undefined);
  if (unnamed && (columns.length === 0 || isCounting(sheet, unnamed))) columns.push(unnamed);

  if (stamped.length > 0 || parts.hour || parts.minute || parts.second) {
    return { columns, ...fromCalendar(sheet, stamped, { ...parts, serial: named[0] }, order) };
  }
  const column = named[0] ?? (named[1] ? undefined : unnamed);
  return { columns, ...(column && fromNumbers(sheet, column)) };
}

/** `serial` may hold a spreadsheet's number for the date. */
type Parts = Record<keyof typeof PARTS | 'serial', Column | undefined>;

function fromCalendar(sheet: Sheet, stamped: Column[], parts: Parts, order?: DateOrder): Omit<Times, 'columns'> {
  const { rows } = sheet;
  const part = (row: CsvRow, name: keyof Parts): number | undefined =>
    parts[name] && timeNumber(sheet, row, parts[name]);
  const stamps = rows.map((row): Stamp => {
    const found = stamped.map((column) => parseStamp(cellOf(row, column)) ?? unreadable(sheet, row, column));
    const clock = found.find(({ seconds }) => seconds !== undefined);
    const month = part(row, 'month');
    const spelt = month ? { year: part(row, 'year') ?? PLAIN_YEAR, month, day: part(row, 'day') ?? 1 } : undefined;
    return { ...clock, date: found.find(({ date }) => date)?.date ?? spelt };
  });
  const isDated = stamps.some(({ date }) => date);
  const hasClock = stamps.some(({ seconds }) => seconds !== undefined);
  // A date's own column may carry a clock that stands at midnight.
  const usesParts = !hasClock || stamps.every(({ seconds }) => !seconds);
  const clocks = rows.map((row, at) => {
    const { seconds = 0, offsetMinutes } = stamps[at];
    if (usesParts)
      return (part(row, 'hour') ?? 0) + (part(row, 'minute') ?? 0) / 60 + (part(row, 'second') ?? 0) / 3600;
    // The first row's clock holds throughout, so that daylight saving leaves no gap.
    const shiftMinutes = (stamps[0].offsetMinutes ?? Number.NaN) - (offsetMinutes ?? Number.NaN);
    return seconds / 3600 + (shiftMinutes || 0) / 60;
  });
  if (isDated) {
    const days = daysOf(sheet, stamps, order);
    return { hours: clocks.map((clock, at) => 24 * days[at] + clock), isDated };
  }
  const serials = rows.map((row) => part(row, 'serial') ?? 0);
  if (serials.every(isSerial)) {
    return { hours: clocks.map((clock, at) => 24 * (Math.floor(serials[at]) - SERIAL_OF_1970) + clock), isDated: true };
  }
  if (parts.day) return { hours: rows.map((row, at) => 24 * (part(row, 'day') ?? 0) + clocks[at]) };
  return { hours: pastMidnights(clocks) };
}

/** A clock that falls back by more than half a day has passed midnight. */
function pastMidnights(clocks: readonly number[]): number[] {
  let days = 0;
  return clocks.map((clock, at) => {
    if (clock < clocks[at - 1] - 12 && clocks[at - 1] <= 24) days++;
    return clock + 24 * days;
  });
}

function daysOf({ file, rows }: Sheet, stamps: readonly Stamp[], order: DateOrder | undefined): number[] {
  const readAs = (way: DateOrder): (number | undefined)[] =>
    stamps.map(({ date }) => date && dayNumber(way === 'month-first' ? swapped(date) : date));
  const readings = (order ? [order] : (['day-first', 'month-first'] as const)).map(readAs);
  const whole = readings.filter((days): days is number[] => !days.includes(undefined));
  const place = (at: number): Place => ({ file, line: rows[at].line });
  const quoted = (at: number): string =>
    `"${rows[at].cells.find((cell) => parseStamp(cell)) ?? rows[at].cells.join()}"`;
  if (whole.length === 0) {
    const at = Math.max(...readings.map((days) => days.indexOf(undefined)));
    const way = stamps[at].date?.isSwappable ? ` when read ${order ?? 'as the rows above are'}` : '';
    throw new InputError(`${quoted(at)} has no date of the calendar${way}`, place(at));
  }
  const differing = whole[0].findIndex((day, at) => day !== whole[whole.length - 1][at]);
  if (differing < 0) return whole[0];
  const advice = 'give date_order=day-first or date_order=month-first';
  throw new InputError(`day and month cannot be told apart in ${quoted(differing)}; ${advice}`, place(differing));
}

function swapped(date: CivilDate): CivilDate {
  return date.isSwappable ? { ...date, month: date.day, day: date.month } : date;
}

/** Times as bare numbers, whose size tells their unit. Row numbers are no times. */
function fromNumbers(sheet: Sheet, column: Column): Omit<Times, 'columns'> {
  const values = sheet.rows.map((row) => timeNumber(sheet, row, column));
  const [first, last] = [values[0], values[values.length - 1]];
  const toSeconds = (hours: number[]): number[] => hours.map((hour) => Math.round(3600 * hour) / 3600);
  if (first > 1e11) return { hours: values.map((ms) => ms / 3_600_000), isDated: true };
  if (first > 1e8) return { hours: values.map((seconds) => seconds / 3600), isDated: true };
  if (isCounting(sheet, column) && first <= 1) return {};
  if (isSerial(first) && Math.abs(last - first) < values.length / 2) {
    return { hours: toSeconds(values.map((days) => 24 * (days - SERIAL_OF_1970))), isDated: true };
  }
  // A day, in days, hours, minutes or seconds.
  const inDay = [1, 24, 1440, 86_400].find((units) => last > 0.9 * units && last <= units);
  if (inDay) return { hours: toSeconds(values.map((value) => (24 * value) / inDay)) };
  const problem = `the unit of the times in column ${column.index + 1} cannot be told; head it hour, minute or second`;
  throw new InputError(problem, { file: sheet.file, line: sheet.rows[0].line });
}

function isSerial(value: number): boolean {
  return value > SERIAL_OF_1970 && value < 3 * SERIAL_OF_1970;
}

function timeNumber(sheet: Sheet, row: CsvRow, column: Column): number {
  return sheet.number(row, column) ?? unreadable(sheet, row, column);
}

function unreadable({ file }: Sheet, row: CsvRow, column: Column): never {
  const cell = cellOf(row, column).slice(0, 60);
  const problem = cell === '' ? 'this row has no time' : `"${cell}" cannot be read as a time`;
  throw new InputError(`${problem}; write one such as 2027-06-21 14:30`, { file, line: row.line });
}

function stepsOf(sheet: Sheet, column: Column): number[] {
  const values = sheet.rows.map((row) => sheet.number(row, column) ?? Number.NaN);
  return values.slice(1).map((value, at) => value - values[at]);
}

function isRising(sheet: Sheet, column: Column): boolean {
  return stepsOf(sheet, column).every((step) => step > 0);
}

function isCounting(sheet: Sheet, column: Column): boolean {
  return stepsOf(sheet, column).every((step) => step === 1);
}
