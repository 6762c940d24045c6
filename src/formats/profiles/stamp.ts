/** One date, time of day, or both, as spreadsheets and historians spell them. */

export interface Stamp {
  readonly date?: CivilDate;
  /** After midnight. */
  readonly seconds?: number;
  /** East of UTC. */
  readonly offsetMinutes?: number;
}

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  /** True for 01/02/2027, which is read here as day first, and may be meant the other way round. */
  readonly isSwappable?: boolean;
}

/** English, and where they differ German, French, Spanish, Italian, Portuguese and Dutch. */
const MONTHS = [
  /^(jan|jän|ene|gen)/,
  /^(feb|fév|fev)/,
  /^(mar|mär|mrz|mrt|maa)/,
  /^(apr|avr|abr)/,
  /^(may|mai|mag|mei)/,
  /^(jun|juin|giu)/,
  /^(jul|juil|lug)/,
  /^(aug|aoû|aou|ago)/,
  /^(sep|set)/,
  /^(oct|okt|ott|out)/,
  /^nov/,
  /^(dec|dez|déc|dic)/,
];

const LONGEST_STAMP = 80;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const CLOCK = /(?<![\d+])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?!\d) ?(?:([ap])\.? ?m\b\.?)?/;
const ZONE = /^ ?(?:(?:z|utc|gmt)? ?([+-])(\d\d?):?(\d\d)?|(z|utc|gmt)|[a-z]{1,3}[sd]?t)(?![a-z\d])/;
/** 20270621T140000, and Oracle's 21-JUN-27 02.00.00 PM. */
const COMPACT = /^((?:19|20)\d\d)([01]\d)([0-3]\d)[t _:]?(\d\d)(\d\d)(\d\d)?(?!\d)/;
const DOTTED_CLOCK = / (\d{1,2})\.(\d\d)(?:\.(\d\d(?:\.\d+)?))?(?= ?[ap]m$|$)/;

/** Undefined for any other text. Whether the date exists is for `dayNumber` to say. */
export function parseStamp(cell: string): Stamp | undefined {
  if (cell.length > LONGEST_STAMP) return undefined;
  const text = cell
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .trim()
    .replace(WEEKDAY, '')
    .replace(COMPACT, (_, y, m, d, h, min, s = '00') => `${y}-${m}-${d} ${h}:${min}:${s}`)
    .replace(DOTTED_CLOCK, (_, h, min, s = '00') => ` ${h}:${min}:${s}`);
  const clock = CLOCK.exec(text);
  if (!clock) {
    const date = parseDate(text);
    return date && { date };
  }
  const seconds = secondsOf(clock);
  const after = text.slice(clock.index + clock[0].length);
  const zone = ZONE.exec(after);
  const before = text.slice(0, clock.index).replace(/(?<=\d)[t_:]$| at $/, '');
  const rest = `${before} ${after.slice(zone?.[0].length ?? 0)}`.trim();
  const date = parseDate(rest);
  if (seconds === undefined || (rest !== '' && !date)) return undefined;
  return { date, seconds, offsetMinutes: zone ? offsetOf(zone) : undefined };
}

/** Days since 1970, or undefined for a date that no calendar has. */
export function dayNumber({ year, month, day }: CivilDate): number | undefined {
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() / 86_400_000 : undefined;
}

/** `2027-06-21`. */
export function dayText(day: number): string {
  return new Date(day * 86_400_000).toISOString().slice(0, 10);
}

function secondsOf([, hourText, minuteText, secondText = '0', half]: RegExpExecArray): number | undefined {
  const [hour, minute, second] = [hourText, minuteText, secondText.replace(',', '.')].map(Number);
  const total = 3600 * (half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour) + 60 * minute + second;
  return minute < 60 && second < 61 && total <= 86_400 && !(half && hour > 12) ? total : undefined;
}

/** Undefined for a zone that is only named, such as CET. */
function offsetOf([, sign, hours, minutes = '0', utc]: RegExpExecArray): number | undefined {
  if (!sign) return utc ? 0 : undefined;
  return (sign === '-' ? -1 : 1) * (60 * Number(hours) + Number(minutes));
}

function parseDate(text: string): CivilDate | undefined {
  const parts = text
    .replace(/^((?:19|20)\d\d)([01]\d)([0-3]\d)(?= |$)/, '$1-$2-$3')
    .replace(/(?<=\d)(st|nd|rd|th)\b/, '')
    .replace(/^(\d\d?)([a-z]{3})(\d+)$/, '$1 $2 $3')
    .split(/[-/., 年月日]+/)
    .filter(Boolean);
  if (parts.length !== 3) return undefined;
  const named = parts.findIndex((part) => !/^\d{1,4}$/.test(part));
  if (named >= 0) {
    const month = MONTHS.findIndex((pattern) => pattern.test(parts[named])) + 1;
    const [first, second] = parts.filter((_, at) => at !== named);
    if (month === 0 || !/^\d{1,4} \d{1,4}$/.test(`${first} ${second}`)) return undefined;
    const [day, year] = first.length === 4 ? [second, first] : [first, second];
    return { year: fullYear(year), month, day: Number(day) };
  }
  const [first, second, third] = parts.map(Number);
  if (parts[0].length === 4) return { year: first, month: second, day: third };
  const isDate = parts[0].length <= 2 && parts[1].length <= 2 && parts[2].length % 2 === 0;
  return isDate ? { year: fullYear(parts[2]), month: second, day: first, isSwappable: true } : undefined;
}

function fullYear(text: string): number {
  const year = Number(text);
  return text.length > 2 ? year : year + (year < 70 ? 2000 : 1900);
}
