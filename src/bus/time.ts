const ISO_TIME = /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d)(?::(\d\d)([.,]\d+)?)? ?(?:Z|([+-])(\d\d)(?::?(\d\d))?)$/i;
const EPOCH_MS = /^\d+(\.\d+)?$/;
const YEAR_10000_MS = Date.UTC(10_000, 0);

/** Milliseconds since 1970. Undefined for all that is not one certain moment, such as a time with no offset. */
export function parseTime(time: unknown): number | undefined {
  if (typeof time === 'number') return time >= 0 && time < YEAR_10000_MS ? Math.floor(time) : undefined;
  if (typeof time !== 'string') return undefined;
  const text = time.trim();
  return parseTime(EPOCH_MS.test(text) ? Number(text) : parseIso(text));
}

function parseIso(text: string): number | undefined {
  const match = ISO_TIME.exec(text);
  if (!match) return undefined;
  const field = (group: number): number => Number(match[group]?.replace(',', '.') ?? 0);
  const [year, month, day, hour, minute, second] = [1, 2, 3, 4, 5, 6].map(field);
  const midnight = new Date(Date.UTC(year, month - 1, day));
  const isDate = midnight.getUTCFullYear() === year && midnight.getUTCMonth() === month - 1;
  if (!isDate || hour > 23 || minute > 59 || second > 60 || field(9) > 14 || field(10) > 59) return undefined;
  const offsetMinutes = (match[8] === '-' ? -1 : 1) * (60 * field(9) + field(10));
  return midnight.getTime() + 1000 * (60 * (60 * hour + minute - offsetMinutes) + second) + Math.round(1000 * field(7));
}

export function formatTime(timeMs: number): string {
  return new Date(timeMs).toISOString();
}
