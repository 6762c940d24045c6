import { describe, expect, it } from 'vitest';
import { Readings } from '../../src/estimation/readings.js';
import type { Point } from '../../src/network/points.js';

const point: Point = { name: 'bus/1/vm_pu', type: 'voltage', from: 0, to: -1, nominalPu: 1 };

function holding(value: number, timeMs: number) {
  const readings = new Readings();
  readings.take([{ point, value }], timeMs, timeMs);
  return readings;
}

describe('the store of readings', () => {
  it.each([
    ['old', 9000, 2],
    ['repeated', 10_000, 2],
    ['future', 16_001, 2],
    ['invalid', 11_000, Number.NaN],
    ['invalid', 11_000, Infinity],
  ])('refuses a sample that is %s', (cause, timeMs, value) => {
    const readings = holding(1, 10_000);
    expect(readings.take([{ point, value }], timeMs, 11_000)).toMatchObject({ taken: 0, [cause]: 1 });
    expect(readings.get(point.name)).toMatchObject({ value: 1, timeMs: 10_000 });
    expect(readings.newestMs).toBe(10_000);
  });

  it('takes the present again after a sample from the future', () => {
    const readings = holding(1, 10_000);
    readings.take([{ point, value: 2 }], 1e9, 11_000);
    readings.take([{ point, value: 3 }], 12_000, 12_000);
    expect(readings.get(point.name)?.value).toBe(3);
  });

  it("goes by a sample's own time", () => {
    const readings = holding(1, 10_000);
    expect(readings.take([{ point, value: 2, timeMs: 5000 }], 11_000, 11_000).old).toBe(1);
  });

  it('keeps the last good value behind a bad one', () => {
    const readings = holding(1, 10_000);
    readings.take([{ point, value: 0, quality: 'bad' }], 11_000, 11_000);
    expect(readings.get(point.name)).toMatchObject({ value: 1, quality: 'bad', timeMs: 11_000 });
  });

  it('knows a point by its name', () => {
    const readings = holding(1, 10_000);
    readings.take([{ point: { ...point }, value: 2 }], 11_000, 11_000);
    expect(readings.all.map(({ value }) => value)).toEqual([2]);
  });

  it('takes an empty frame as news that nothing has changed', () => {
    const readings = holding(1, 10_000);
    readings.take([], 20_000, 20_000);
    expect(readings.newestMs).toBe(20_000);
  });

  it('sees whether the plant repeats its values', () => {
    const readings = holding(1, 10_000);
    readings.take([{ point, value: 2 }], 11_000, 11_000);
    expect(readings.repeatsValues).toBe(false);
    readings.take([{ point, value: 2 }], 12_000, 12_000);
    expect(readings.repeatsValues).toBe(true);
  });
});
