/** Lays the user's profiles on the plant's calendar, whose hour 0 is the midnight before its start. */

import { durationMs } from '../src/config/duration.js';
import type { ProfileEntry } from '../src/config/sections/simulator.js';
import { describePlace, InputError } from '../src/errors.js';
import { readProfileFile, type Series } from '../src/formats/profiles/index.js';
import { dayText } from '../src/formats/profiles/stamp.js';
import type { Network } from '../src/network/model.js';
import { HOUR_MS, hourOf, spanText, timeOfDayText } from './clock-text.js';
import { chooseColumns, scaleSeries, targetsOf } from './profile-targets.js';
import type { PlacedProfile } from './types.js';

/** The stretch of time that will be played. */
export interface Stretch {
  /** The day of a year, or of a profile without dates, from 0. */
  readonly dayIndex: number;
  /** The same day in days since 1970, where the user named a date. */
  readonly date?: number;
  readonly startHour: number;
  readonly hours: number;
}

export interface UserProfiles {
  /** Placed for a plant that starts `dayIndex` days and `startHour` hours into its shapes. */
  readonly profiles: Map<string, PlacedProfile>;
  /** How each was read. */
  readonly notes: string[];
  readonly warnings: string[];
}

interface Source {
  readonly file: string;
  readonly key: string;
  readonly series: Series;
  readonly meaning: string;
  readonly isSolar: boolean;
}

/** Times that differ by less than this are the same. */
const SLACK_HOURS = 1e-6;
/** A gap in the data is worth a warning when it is longer than this, and than two of their usual steps. */
const NOTABLE_GAP_HOURS = 2;

export function readProfiles(network: Network, entries: readonly ProfileEntry[], stretch: Stretch): UserProfiles {
  const result: UserProfiles = { profiles: new Map(), notes: [], warnings: [] };
  const warn = (message: string): void => void result.warnings.push(message);
  // A later entry replaces an earlier one, as a flag does a key of the configuration.
  const sources = new Map(entries.flatMap((entry) => sourcesIn(network, entry, warn)).map((one) => [one.key, one]));
  const dated = [...sources.values()].filter(({ series }) => series.isDated).map(({ series }) => daysOf(series));
  const firstShared = Math.max(...dated.map(({ first }) => first));
  const isShared = dated.every(({ last }) => last >= firstShared);

  for (const source of sources.values()) {
    const { file, key, series, meaning } = source;
    const day = dayToPlay(source, stretch, isShared ? firstShared : undefined);
    const from = 24 * day + stretch.startHour;
    const repeating = asRepeating(source, from, stretch.hours, warn);
    const lateHours = series.hours[0] + 24 * (stretch.dayIndex - day);
    result.profiles.set(key, { name: key, ...repeating, lateHours });
    const { first, last } = daysOf(series);
    const dayName = series.isDated ? `, from ${dayText(day)}` : last > first ? `, from day ${day - first + 1}` : '';
    const spacing = `${series.values.length} values ${spanText(usualStep(series) * HOUR_MS)} apart`;
    result.notes.push(`The profile of ${key} is ${file}${dayName}: ${spacing}, ${meaning}.`);
  }
  return result;
}

function sourcesIn(network: Network, entry: ProfileEntry, warn: (message: string) => void): Source[] {
  const { file, interval, start, date_order } = entry;
  const intervalHours = interval === undefined ? undefined : durationMs(interval) / HOUR_MS;
  const startHour = start === undefined ? undefined : hourOf(start);
  const read = readProfileFile(file, { intervalHours, startHour, dateOrder: date_order }, warn);
  const targets = targetsOf(network);
  const chosen = chooseColumns(entry, read.columns, targets);
  if (entry.for === undefined && entry.column === undefined) {
    for (const { header, index } of read.columns.filter((column) => !chosen.some(([, used]) => used === column))) {
      warn(`${file}: column ${index + 1}, "${header}", names no active power of the model, and is passed over`);
    }
  }
  return chosen.map(([key, column]) => {
    const units = targets.get(key) ?? [];
    const series = read.series(column);
    const { multipliers, meaning } = scaleSeries(entry, column.header, series, units, network);
    return { file, key, series: { ...series, values: multipliers }, meaning, isSolar: units[0].kind === 'inverter' };
  });
}

/** A last value at midnight ends its day, and begins no other. */
function daysOf({ hours }: Series): { first: number; last: number } {
  const first = Math.floor(hours[0] / 24);
  return { first, last: Math.max(first, Math.ceil(hours[hours.length - 1] / 24 - SLACK_HOURS) - 1) };
}

function usualStep({ hours }: Series): number {
  const steps = Float64Array.from(hours.slice(1), (hour, at) => hour - hours[at]).sort();
  return steps[(steps.length - 1) >> 1];
}

/** On the series' own clock. Dated files that overlap start together; a profile of one day serves for any day. */
function dayToPlay({ file, series }: Source, { dayIndex, date }: Stretch, firstShared: number | undefined): number {
  const { first, last } = daysOf(series);
  if (first === last) return first;
  const day = series.isDated ? (date ?? (firstShared ?? first) + dayIndex) : first + dayIndex;
  if (day >= first && day <= last) return day;
  const [covered, asked] = series.isDated
    ? [`${dayText(first)} to ${dayText(last)}`, dayText(day)]
    : [`${last - first + 1} days`, `day ${dayIndex + 1}`];
  throw new InputError(`covers ${covered}, and so not ${asked}`, { file });
}

/** As a `Profile`, with hour 0 at the series' first value, that serves for `hours` from the series' hour `from`. */
function asRepeating(
  source: Source,
  from: number,
  hours: number,
  warn: (message: string) => void,
): Pick<PlacedProfile, 'hours' | 'p'> {
  const { file, series, isSolar } = source;
  const step = usualStep(series);
  const since = series.hours.map((hour) => hour - series.hours[0]);
  const values = [...series.values];
  const [start, end] = [from - series.hours[0], since[since.length - 1]];
  checkGaps(source, from, from + hours, warn);
  // The last value holds for one more step. Uneven data may stop that much earlier again.
  const covered = end + step + SLACK_HOURS;
  const isWithin = start >= -SLACK_HOURS && start + hours <= covered;
  const days = Math.floor((covered + step) / 24);
  const times = `${timeOfDayText(series.hours[0])} to ${timeOfDayText(series.hours[0] + end)}`;
  if (isSolar && !isWithin && (days === 0 || (values[0] === 0 && values.at(-1) === 0))) {
    if (days === 0) warn(`${file}: covers only ${times}, so there is no sun outside those hours`);
    const period = 24 * Math.ceil(covered / 24);
    const night = end + 2 * step < period ? [end + step, period - step] : [];
    return { hours: [...since, ...night, period], p: [...values, ...night.map(() => 0), values[0]] };
  }
  if (isWithin) return { hours: [...since, covered], p: [...values, values[values.length - 1]] };
  if (days === 0) {
    throw new InputError(
      `covers only ${times}; give a whole day, or play those hours alone with --time-of-day and --duration`,
      { file },
    );
  }
  if (days > 1 && hours < Infinity && (start < -step - SLACK_HOURS || start + hours > covered + step)) {
    warn(`${file}: does not cover all that is played, so its first ${days} days are repeated`);
  }
  const kept = since.filter((hour) => hour < 24 * days - SLACK_HOURS);
  return { hours: [...kept, 24 * days], p: [...values.slice(0, kept.length), values[0]] };
}

/** A whole day without data cannot be filled in. Solar files may leave out the nights. */
function checkGaps({ file, series, isSolar }: Source, from: number, to: number, warn: (message: string) => void): void {
  const { hours, lines } = series;
  const step = usualStep(series);
  let longest = { hours: 0, line: 0 };
  for (let at = 1; at < hours.length; at++) {
    const gap = hours[at] - hours[at - 1];
    const isNight = isSolar && gap < 24 && Math.floor(hours[at] / 24) > Math.floor(hours[at - 1] / 24);
    if (hours[at] > from && hours[at - 1] < to && !isNight && gap > longest.hours)
      longest = { hours: gap, line: lines[at] };
  }
  const place = { file, line: longest.line };
  const problem = `there are no values for the ${spanText(longest.hours * HOUR_MS)} before this row`;
  if (longest.hours > 24 + SLACK_HOURS)
    throw new InputError(`${problem}; check the dates, or pick another --day`, place);
  if (longest.hours > Math.max(NOTABLE_GAP_HOURS, 2 * step) + SLACK_HOURS) {
    warn(`${describePlace(place)}: ${problem}, so a straight line is drawn`);
  }
}
