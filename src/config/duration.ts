import { InputError } from '../errors.js';

const UNIT_MS: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 3.6e6, d: 8.64e7 };

export const DURATION_PATTERN = '^(\\d+(?:\\.\\d+)?) ?(ms|s|m|min|h|d)$';
export const DURATION_FORM = 'a duration with its unit, such as 500ms, 30s, 5min, 1h or 7d';

/** Milliseconds in a duration such as `30s`. A bare number is refused, since its unit would be a guess. */
export function durationMs(text: string): number {
  const match = new RegExp(DURATION_PATTERN).exec(text.trim());
  if (!match) throw new InputError(`"${text}" is not ${DURATION_FORM}`);
  return Number(match[1]) * UNIT_MS[match[2]];
}
