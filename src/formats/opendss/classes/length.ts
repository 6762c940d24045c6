import type { Choices } from '../syntax/value.js';

/** A unit of length in metres, or undefined for `none`. */
export type LengthUnit = number | undefined;

export const FOOT = 0.3048;

export const LENGTH_UNITS: Choices<LengthUnit> = [
  [/^n/, undefined, 'none'],
  [/^mi(?!ll)/, 1609.344, 'mi'],
  [/^kf/, 1000 * FOOT, 'kft'],
  [/^km/, 1000, 'km'],
  [/^m($|e)/, 1, 'm'],
  [/^ft/, FOOT, 'ft'],
  [/^in/, 0.0254, 'in'],
  [/^cm/, 0.01, 'cm'],
  [/^mm/, 0.001, 'mm'],
];

/** How many of `to` make one `from`. Where either is unknown, OpenDSS takes them to be the same. */
export function lengthRatio(from: LengthUnit, to: LengthUnit): number {
  return from === undefined || to === undefined ? 1 : from / to;
}
