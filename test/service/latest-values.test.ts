import { describe, expect, it } from 'vitest';
import { parseFrame, type Reading } from '../../src/bus/frame.js';
import { loadModel } from '../../src/config/load-model.js';
import { PointTable } from '../../src/network/points.js';
import { LatestValues } from '../../src/service/latest-values.js';

const points = new PointTable((await loadModel('ieee14')).network);
const frame = (timeMs: number, values: Record<string, number | boolean>, more: Partial<Reading> = {}) => ({
  timeMs,
  readings: Object.entries(values).map(([point, value]): Reading => ({ point, value, quality: 'good', ...more })),
});
const valuesOf = (steps: string[]) => steps.map((step) => JSON.parse(step).values);

describe('the latest values', () => {
  it('merge frames that outrun the cycles, and lose no point', () => {
    const latest = new LatestValues(points);
    latest.add(frame(1000, { 'load/9/p_mw': 20, 'branch/3/in_service': false }), Infinity);
    latest.add(frame(2000, { 'Load/9/P_kW': 30_000 }), Infinity);
    expect(valuesOf(latest.takeNews(2000))).toEqual([
      { 'load/9/p_mw': 30, 'branch/3/in_service': { value: false, timeMs: 1000 } },
    ]);
    expect(latest.takeNews(3000)).toEqual([]);
    expect(Object.keys(valuesOf(latest.everything(3000))[0])).toHaveLength(2);
  });

  it('refuse what is old, repeated, future-dated, unknown or of the wrong type', () => {
    const latest = new LatestValues(points);
    latest.add(frame(2000, { 'load/9/p_mw': 20 }), 9000);
    latest.takeNews(2000);
    const causes = [
      frame(1000, { 'load/9/p_mw': 1 }),
      frame(2000, { 'load/9/p_mw': 2 }),
      frame(9001, { 'load/9/p_mw': 3 }),
      frame(3000, { 'load/9/p_mw': 4 }, { timeMs: 9001 }),
      frame(3000, { 'load/99/p_mw': 5 }),
      frame(3000, { 'load/9/p_mw': true, 'branch/3/in_service': 2 }),
    ].flatMap((each) => latest.add(each, 9000).map(({ cause }) => cause));
    expect(causes).toEqual(['old', 'old', 'future', 'future', 'unknown_point', 'wrong_type', 'wrong_type']);
    expect(latest.hasNews).toBe(false);
    expect(valuesOf(latest.everything(3000))).toEqual([{ 'load/9/p_mw': 20 }]);
  });

  it('take an empty frame as a sign of life, and not one whose values are all unreadable', () => {
    const hasNews = (values: object) => {
      const latest = new LatestValues(points);
      latest.add(parseFrame(JSON.stringify({ time: 1000, values })).frame, Infinity);
      return latest.hasNews;
    };
    expect([hasNews({}), hasNews({ 'load/9/p_mw': null, 'bus/9/vm_pu': 'NaN' })]).toEqual([true, false]);
  });

  it("refuse a value that overflows in its point's unit", async () => {
    const { network } = await loadModel('solar-feeder');
    const { name } = network.buses.find(({ baseKv }) => baseKv > 0 && baseKv < 1);
    const latest = new LatestValues(new PointTable(network));
    const refused = latest.add(frame(1000, { [`bus/${name}/vm_kv/1`]: Number.MAX_VALUE }), Infinity);
    expect(valuesOf(latest.everything(1000))).toEqual([]);
    expect(refused).toMatchObject([{ cause: 'wrong_type' }]);
  });

  it('pass on a good value and the later word that it is bad, in that order', () => {
    const latest = new LatestValues(points);
    latest.add(frame(1000, { 'tap/8/position': 2 }), Infinity);
    latest.add(frame(2000, { 'tap/8/position': Number.NaN }, { quality: 'bad' }), Infinity);
    expect(valuesOf(latest.takeNews(2000))).toEqual([
      { 'tap/8/position': { value: 2, timeMs: 1000 } },
      { 'tap/8/position': { value: null, quality: 'bad', timeMs: 2000 } },
    ]);
  });

  it("scale a meter's accuracy with its value", () => {
    const latest = new LatestValues(points);
    latest.add(frame(1000, { 'load/9/p_kw': 2000 }, { accuracy: 500 }), Infinity);
    expect(valuesOf(latest.takeNews(1000))).toEqual([{ 'load/9/p_mw': { value: 2, accuracy: 0.5, timeMs: 1000 } }]);
  });
});
