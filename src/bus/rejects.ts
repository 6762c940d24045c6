/** Few and fixed, so that they can label a metric. */
export const REJECT_CAUSES = [
  'too_large',
  'too_many_points',
  'too_fast',
  'malformed',
  'bad_time',
  'bad_value',
  'retained',
  'unknown_tag',
  'out_of_sequence',
] as const;
export type RejectCause = (typeof REJECT_CAUSES)[number];

/** A message, or one value of it, that was not taken. */
export interface Reject {
  readonly cause: RejectCause;
  readonly message: string;
  /** The point or tag, where only its value was lost. */
  readonly point?: string;
}

const MOST_QUOTED = 80;

/** Text from the bus, made fit for a message: short, and with no control characters. */
export function quote(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  if (typeof value !== 'string') return String(value);
  const short = value.length > MOST_QUOTED ? `${value.slice(0, MOST_QUOTED)}…` : value;
  return JSON.stringify(short).replace(/[\p{Cc}\p{Cf}]/gu, '\uFFFD');
}
