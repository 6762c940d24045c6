/** Load and solar profiles in CSV: columns of values against time. */
import { describePlace, InputError } from '../../errors.js';
import { type CsvRow, readCsv } from '../csv/index.js';
import { type Column, cellOf, findSheet, type Sheet } from './sheet.js';
import { type DateOrder, plainWords, readTimes } from './times.js';

export interface ProfileFileOptions {
  /** For a file that has no times: the hours between its rows, and the hour of its first. */
  readonly intervalHours?: number;
  readonly startHour?: number;
  readonly dateOrder?: DateOrder;
}

/** One column's values, without those that are missing. */
export interface Series {
  /** Rising, on the file's own clock: since 1970 where it is dated, and else since some midnight. */
  readonly hours: readonly number[];
  readonly values: readonly number[];
  readonly lines: readonly number[];
  readonly isDated: boolean;
  readonly isPercent: boolean;
}

export interface ProfileFile {
  /** The columns of numbers that are not times. */
  readonly columns: readonly Column[];
  series(column: Column): Series;
}

/** Counts of rows that usually make a day, a week or a year, with the hours that they then span. */
const USUAL_SPANS = new Map([
  ...[24, 48, 96, 144, 288, 1440, 86_400].map((rows) => [rows, 24] as const),
  ...[168, 336, 672].map((rows) => [rows, 168] as const),
  ...[8760, 8784].flatMap((hours) => [1, 2, 4, 12, 60].map((inHour) => [inHour * hours, hours] as const)),
]);
const QUALITY_HEADER = /\b(quality|status)\b/;

/** `warn` hears of all that is passed over. */
export function readProfileFile(
  file: string,
  options: ProfileFileOptions,
  warn: (message: string) => void,
): ProfileFile {
  const sheet = findSheet(readCsv(file));
  const times = readTimes(sheet, options.dateOrder);
  if (times.hours && (options.intervalHours !== undefined || options.startHour !== undefined)) {
    throw new InputError('has times of its own, so it takes no interval or start', { file });
  }
  const hours = times.hours ?? evenHours(sheet, options, warn);
  const order = inOrderOfTime(sheet, hours, times.isDated === true, warn);
  const quality = sheet.columns.find(({ header }) => QUALITY_HEADER.test(plainWords(header)));
  const isBad = (row: CsvRow): boolean => quality !== undefined && /^bad/i.test(cellOf(row, quality));

  const series = (column: Column): Series => {
    const values = sheet.rows.map((row) => (isBad(row) ? undefined : sheet.number(row, column)));
    const kept = order.filter((at) => values[at] !== undefined);
    if (kept.length < 2) throw new InputError(`column ${column.index + 1} has fewer than two values`, { file });
    if (kept.length < order.length) {
      const { line } = sheet.rows[values.indexOf(undefined)];
      const count = `${order.length - kept.length} in column ${column.index + 1}`;
      warn(
        `${describePlace({ file, line })}: a value is missing or bad (${count}), and is filled in from its neighbours`,
      );
    }
    const signed = kept.filter((at) => cellOf(sheet.rows[at], column).endsWith('%'));
    const unsigned = kept.find((at) => values[at] !== 0 && !cellOf(sheet.rows[at], column).endsWith('%'));
    if (signed.length > 0 && unsigned !== undefined) {
      throw new InputError('this value has no % sign, and others have', { file, line: sheet.rows[unsigned].line });
    }
    return {
      hours: kept.map((at) => hours[at]),
      values: kept.map((at) => values[at] as number),
      lines: kept.map((at) => sheet.rows[at].line),
      isDated: times.isDated === true,
      isPercent: signed.length > 0 || /%|\b(percent|pct)\b/.test(plainWords(column.header)),
    };
  };
  const holdsValues = (column: Column): boolean =>
    column.kind === 'number' && column !== quality && !times.columns.includes(column);
  return { columns: sheet.columns.filter(holdsValues), series };
}

function evenHours({ file, rows }: Sheet, options: ProfileFileOptions, warn: (message: string) => void): number[] {
  // A file may end with the value at which it began.
  const steps = [rows.length, rows.length - 1].find((count) => USUAL_SPANS.has(count));
  const { intervalHours = steps && (USUAL_SPANS.get(steps) as number) / steps, startHour = 0 } = options;
  if (!intervalHours) {
    const advice = 'give the time between them and that of the first, such as interval=5s,start=09:00';
    throw new InputError(`has ${rows.length} values and no times; ${advice}`, { file });
  }
  const skips = rows.filter(({ line }, at) => at > 0 && line > rows[at - 1].line + 1);
  // Where every line is followed by an empty one, none is missing.
  if (skips.length > 0 && skips.length < rows.length - 1) {
    const place = describePlace({ file, line: skips[0].line - 1 });
    warn(`${place}: a row without a value is passed over and takes no time; write NaN there if a value is missing`);
  }
  return rows.map((_, at) => startHour + at * intervalHours);
}

/** The rows' indices, with each time once. */
function inOrderOfTime(
  sheet: Sheet,
  hours: readonly number[],
  isDated: boolean,
  warn: (message: string) => void,
): number[] {
  const { file, rows } = sheet;
  const sorted = [...rows.keys()].sort((a, b) => hours[a] - hours[b]);
  let hasWarned = false;
  return sorted.filter((at, rank) => {
    const before = sorted[rank - 1];
    if (rank === 0 || hours[at] !== hours[before]) return true;
    if (rows[at].cells.join('\n') === rows[before].cells.join('\n')) return false;
    const place = { file, line: rows[at].line };
    if (!isDated || !isClockChange(hours[at])) {
      throw new InputError(`this row has the time of line ${rows[before].line}, and other values`, place);
    }
    if (!hasWarned) warn(`${describePlace(place)}: an hour comes twice, as when clocks go back; the first is taken`);
    hasWarned = true;
    return false;
  });
}

/** Clocks go back in the small hours of a Sunday. 1970 began on a Thursday. */
function isClockChange(hour: number): boolean {
  return Math.floor(hour / 24) % 7 === 3 && hour % 24 >= 1 && hour % 24 < 4;
}
