/** Times of day and lengths of time, as people write them. */

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

/** Hours after midnight, for a `09:30` or `09:30:15` that the configuration has checked. */
export function hourOf(timeOfDay: string): number {
  const [hours, minutes, seconds = 0] = timeOfDay.split(':').map(Number);
  return hours + minutes / 60 + seconds / 3600;
}

/** `09:30`, on whichever day the hour falls. */
export function timeOfDayText(hour: number): string {
  const minutes = ((Math.round(60 * hour) % 1440) + 1440) % 1440;
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, '0')).join(':');
}

/** `5 s`, `15 min`, `24 h` or `365 days`. */
export function spanText(ms: number): string {
  const units: [name: string, sizeMs: number, fromMs: number][] = [
    ['days', DAY_MS, 2 * DAY_MS],
    ['h', HOUR_MS, HOUR_MS],
    ['min', 60_000, 60_000],
  ];
  const [name, sizeMs] = units.find(([, , fromMs]) => Math.round(ms) >= fromMs) ?? ['s', 1000];
  return `${Number((ms / sizeMs).toPrecision(4))} ${name}`;
}
