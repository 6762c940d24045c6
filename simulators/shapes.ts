/** Multipliers of a unit's power against the hour: the built-in days, and any `Profile`. */

import { uniformAt, wanderAt } from './random.js';
import type { PlacedProfile } from './types.js';

export type Shape = (hour: number) => number;

const EVERY_SECOND_HOUR = [2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24];

/** Invented, with the usual features of each class, and a peak of 1. */
const RESIDENTIAL = [0.46, 0.44, 0.56, 0.72, 0.62, 0.6, 0.62, 0.76, 1, 0.97, 0.78, 0.56];
const COMMERCIAL = [0.44, 0.44, 0.52, 0.8, 0.96, 1, 1, 0.98, 0.88, 0.72, 0.56, 0.46];
const INDUSTRIAL = [0.68, 0.68, 0.8, 0.97, 1, 0.96, 1, 0.98, 0.92, 0.86, 0.76, 0.7];

const SUNRISE_HOUR = 6;
const DAYLIGHT_HOURS = 13;

/** Linear between samples. The last hour is the period, so its value is also that at hour 0. */
export function interpolate(hours: readonly number[], values: readonly number[], hour: number): number {
  const last = hours.length - 1;
  const period = hours[last];
  if (!(period > 0)) return values[last];
  const within = ((hour % period) + period) % period;
  let [low, high] = [-1, last];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (hours[middle] <= within) low = middle;
    else high = middle;
  }
  const [fromHour, fromValue] = low < 0 ? [0, values[last]] : [hours[low], values[low]];
  return fromValue + ((values[high] - fromValue) * (within - fromHour)) / (hours[high] - fromHour);
}

export function profileShapes({ hours, p, q, lateHours = 0 }: PlacedProfile): { p: Shape; q?: Shape } {
  const shapeOf =
    (values: readonly number[]): Shape =>
    (hour) =>
      interpolate(hours, values, hour - lateHours);
  return { p: shapeOf(p), q: q && shapeOf(q) };
}

/** One load's day: its class's, up to 45 minutes early or late, and wandering by up to 3%. */
export function loadShape(seed: number, unit: number): Shape {
  const draw = uniformAt(seed, 2, unit);
  const day = draw < 0.55 ? RESIDENTIAL : draw < 0.85 ? COMMERCIAL : INDUSTRIAL;
  const shiftHours = 1.5 * (uniformAt(seed, 3, unit) - 0.5);
  return (hour) =>
    interpolate(EVERY_SECOND_HOUR, day, hour + shiftHours) * (1 + 0.03 * wanderAt(seed, 100 + unit, 2 * hour));
}

/** A fair day. Clouds take up to a third, and reach each inverter within a few minutes of the others. */
export function solarShape(seed: number, unit: number): Shape {
  const lagHours = 0.1 * uniformAt(seed, 4, unit);
  return (hour) => {
    const daylight = ((((hour % 24) + 24) % 24) - SUNRISE_HOUR) / DAYLIGHT_HOURS;
    if (daylight <= 0 || daylight >= 1) return 0;
    const cloud = Math.max(0, wanderAt(seed, 5, 3 * (hour + lagHours)) - 0.4) / 0.6;
    return Math.sin(Math.PI * daylight) ** 1.3 * (1 - cloud / 3);
  };
}
