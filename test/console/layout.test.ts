import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { layOut } from '../../console/layout.js';
import { loadModel } from '../../src/config/load-model.js';
import { topologyOf } from '../../src/service/http/topology.js';

const apart = ({ x, y }, a: number, b: number) => Math.hypot(x[a] - x[b], y[a] - y[b]);

function feeder(parents: number[]) {
  const buses = [{ name: '0', distance: 0 }, ...parents.map((parent) => ({ name: '', distance: 1, parent }))];
  return {
    distance_unit: 'sections',
    sources: [0],
    buses,
    branches: parents.map((from, to) => ({ from, to: to + 1 })),
  };
}

describe('the layout of a diagram', () => {
  it('gives each bus of any feeder a place of its own, with no line through another bus', () => {
    const trees = fc
      .array(fc.nat(), { maxLength: 60, size: 'max' })
      .map((picks) => picks.map((pick, bus) => Math.max(0, bus - (pick % 6))));
    const isClear = (parents: number[]) => {
      const { x, y } = layOut(feeder(parents));
      const between = (value, a, b) => value > Math.min(a, b) && value < Math.max(a, b);
      const crosses = (parent, child) =>
        x.some((_, bus) => x[bus] === x[parent] && between(y[bus], y[parent], y[child + 1]));
      return new Set([...x].map((column, bus) => `${column} ${y[bus]}`)).size === x.length && !parents.some(crosses);
    };
    fc.assert(fc.property(trees, isClear), { seed: 7, numRuns: 200 });
  });

  it("keeps a grid's neighbours close, and all its buses apart", async () => {
    const topology = topologyOf((await loadModel('ieee30')).network);
    const layout = layOut(topology);
    const pairs = topology.buses.flatMap((_, a) => topology.buses.slice(0, a).map((_, b) => apart(layout, a, b)));
    const longestBranch = Math.max(...topology.branches.map(({ from, to }) => apart(layout, from, to)));
    expect(longestBranch).toBeLessThan(Math.max(...pairs) / 2.5);
    expect(Math.min(...pairs)).toBeGreaterThan(Math.max(...pairs) / 30);
  });

  it('follows coordinates, north upward, and puts a bus without any beside its neighbour', () => {
    const topology = feeder([0, 1]);
    Object.assign(topology.buses[0], { x: 0, y: 0 });
    Object.assign(topology.buses[1], { x: 30, y: 40 });
    const layout = layOut(topology);
    expect([layout.kind, layout.x[1], layout.y[1]]).toEqual(['map', 30, -40]);
    expect(apart(layout, 1, 2)).toBeCloseTo(12.5);
  });

  it.each([undefined, 'sections'])('places lone buses and islands, with distances in %s', (distance_unit) => {
    for (const size of [1, 2, 5]) {
      const buses = Array.from({ length: size }, (_, bus) => ({ name: '', distance: bus === 0 ? 0 : undefined }));
      const { x, y } = layOut({ distance_unit, sources: [0], buses, branches: size === 5 ? [{ from: 3, to: 4 }] : [] });
      expect([...x, ...y].every(Number.isFinite)).toBe(true);
      expect(new Set([...x].map((column, bus) => `${column} ${y[bus]}`)).size).toBe(size);
    }
  });
});
