import type { Network } from '../../network/model.js';

/** Per unit. An end that has no limit is absent. */
export interface Band {
  readonly min?: number;
  readonly max?: number;
}

/** The limits that most service voltages have. One band must stand for all, in a metric and in a colour scale. */
export function usualBand({ voltageLimits }: Network): Band {
  const limits = voltageLimits.filter(({ service, min, max }) => service && min < max);
  return { min: commonest(limits.map(({ min }) => min)), max: commonest(limits.map(({ max }) => max)) };
}

function commonest(values: readonly number[]): number | undefined {
  const counts = new Map<number, number>();
  for (const value of values) if (value > 0 && value < Infinity) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}
