/** A feeder as it is drawn by hand: the trunk from left to right, and laterals in lanes above and below it. */
import type { Topology } from './api.js';
import type { Places } from './layout.js';

interface Tree {
  readonly roots: readonly number[];
  /** The child with the longest reach comes first. */
  readonly children: readonly number[][];
  /** Sections from a bus to the furthest end beyond it. */
  readonly reach: Int32Array;
}

/** A line of buses to be placed. `side` is 0 for the trunk's own laterals, which take the emptier side. */
interface Lateral {
  readonly first: number;
  readonly column: number;
  readonly side: -1 | 0 | 1;
}

export function treeLayout(topology: Topology, neighbours: readonly number[][]): Places {
  const tree = treeOf(topology, neighbours);
  const places = { x: new Float64Array(neighbours.length), y: new Float64Array(neighbours.length) };
  let top = 0;
  for (const root of tree.roots) {
    const lanes = placeFeeder(tree, root, places.x);
    let [highest, lowest] = [0, 0];
    for (const lane of lanes.values()) [highest, lowest] = [Math.min(highest, lane), Math.max(lowest, lane)];
    for (const [bus, lane] of lanes) places.y[bus] = top + lane - highest;
    top += lowest - highest + 1;
  }
  return places;
}

/** Buses that the model's switches leave dead hang from whichever neighbour reaches them first. */
function treeOf({ buses, sources }: Topology, neighbours: readonly number[][]): Tree {
  const children = buses.map((): number[] => []);
  for (const [bus, { parent }] of buses.entries()) if (parent !== undefined) children[parent].push(bus);
  const roots: number[] = [];
  const order: number[] = [];
  const seen = new Set<number>();
  for (const root of [...sources, ...buses.keys()]) {
    if (seen.has(root)) continue;
    roots.push(root);
    seen.add(root);
    for (let next = order.push(root) - 1; next < order.length; next++) {
      const bus = order[next];
      const dead = neighbours[bus].filter((other) => buses[other].distance === undefined && !seen.has(other));
      children[bus].push(...new Set(dead));
      for (const child of children[bus]) {
        seen.add(child);
        order.push(child);
      }
    }
  }
  const reach = new Int32Array(buses.length);
  for (const bus of order.reverse()) {
    children[bus].sort((a, b) => reach[b] - reach[a]);
    reach[bus] = children[bus].length > 0 ? reach[children[bus][0]] + 1 : 0;
  }
  return { roots, children, reach };
}

/**
 * Sets each bus's column, and returns its lane. Laterals are taken from the far end back, and each takes the first lane
 * outside all that lies in its columns, so that no two cross.
 */
function placeFeeder({ children, reach }: Tree, root: number, columns: Float64Array): Map<number, number> {
  const lanes = new Map<number, number>();
  const [above, below] = [new Int32Array(reach[root] + 1), new Int32Array(reach[root] + 1)];
  const waiting: Lateral[] = [];
  const run = ({ first, column, side }: Lateral, lane: number): void => {
    for (let [bus, at] = [first, column]; bus !== undefined; [bus, at] = [children[bus][0], at + 1]) {
      columns[bus] = at;
      lanes.set(bus, lane);
      for (const child of children[bus].slice(1)) waiting.push({ first: child, column: at + 1, side });
    }
  };
  run({ first: root, column: 0, side: 0 }, 0);
  for (let lateral = waiting.pop(); lateral; lateral = waiting.pop()) {
    const span = [lateral.column - 1, lateral.column + reach[lateral.first] + 1];
    const [up, down] = [above, below].map((used) => used.subarray(...span).reduce((a, b) => Math.max(a, b)));
    const side = lateral.side || (up <= down ? -1 : 1);
    const lane = (side < 0 ? up : down) + 1;
    (side < 0 ? above : below).fill(lane, span[0], span[1]);
    run({ ...lateral, side }, side * lane);
  }
  return lanes;
}
