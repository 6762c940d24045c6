import { expect } from 'vitest';

export const BAND = { limits: { vmin_pu: 0.95, vmax_pu: 1.1, ratings: false } };

export const relativeError = (value: number, expected: number) => Math.abs(value / expected - 1);

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Puts the setpoints into a load flow of its own, which must give the losses and violations of the report. */
export function freshLoadFlow(model, report, given = {}) {
  const flow = model.powerflow({ values: { ...given, ...report.setpoints } });
  expect(relativeError(flow.losses_mw, report.losses.after_mw)).toBeLessThan(1e-5);
  for (const { point, value } of report.violations) {
    if (point.startsWith('bus/')) expect(flow.values[point], point).toBeCloseTo(value, 4);
  }
  return flow;
}

export function voltagesOf(values: Record<string, number>) {
  return Object.entries(values).flatMap(([point, value]) => (point.endsWith('/vm_pu') && value > 0 ? [value] : []));
}

/**
 * A frame each five minutes of a day: the loads follow the sun, with noise. They fall by 30% and return, twice, and
 * each of `outages` is out for two hours.
 */
export function* roughDay(base: Record<string, number>, outages: string[], random: () => number) {
  const powers = Object.entries(base).filter(([point]) => /^load\/|^generator\/\d+\/p_mw/.test(point));
  for (let frame = 0; frame < 288; frame++) {
    const hour = frame / 12;
    const dip = (hour >= 5 && hour < 8) || (hour >= 15 && hour < 17) ? 0.7 : 1;
    const level = dip * (0.85 - 0.15 * Math.cos((Math.PI * hour) / 12));
    const noise = (point: string) => (point.startsWith('load/') ? 1 + 0.002 * random() : 1);
    yield Object.fromEntries([
      ...powers.map(([point, value]) => [point, value * level * noise(point)]),
      ...outages.map((point, k) => [point, Math.floor((hour - 9) / 2) !== 2 * k]),
    ]);
  }
}
