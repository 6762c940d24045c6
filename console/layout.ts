/** Where each bus stands in the diagram: as the model says, else as a tree, else by the distances between buses. */
import type { Topology } from './api.js';
import { meshLayout } from './layout-mesh.js';
import { treeLayout } from './layout-tree.js';

/** A map needs coordinates for this share of the buses. */
const LEAST_PLACED = 0.4;

/** In any unit, with y downward. */
export interface Places {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

export interface Layout extends Places {
  /** A map has the model's coordinates, and a tree has right angles. */
  readonly kind: 'map' | 'tree' | 'mesh';
}

export function layOut(topology: Topology): Layout {
  const neighbours = topology.buses.map((): number[] => []);
  for (const { from, to } of topology.branches) {
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  const map = mapLayout(topology, neighbours);
  if (map) return { kind: 'map', ...map };
  if (topology.distance_unit) return { kind: 'tree', ...treeLayout(topology, neighbours) };
  return { kind: 'mesh', ...meshLayout(neighbours) };
}

/** A bus without coordinates, such as a customer's, stands close by its neighbour. */
function mapLayout({ buses, branches }: Topology, neighbours: readonly number[][]): Places | undefined {
  const x = Float64Array.from(buses, (bus) => bus.x ?? Number.NaN);
  const y = Float64Array.from(buses, (bus) => -(bus.y ?? Number.NaN));
  const placed = new Set(buses.keys());
  for (const bus of placed) if (Number.isNaN(x[bus] + y[bus])) placed.delete(bus);
  const lengths = branches
    .map(({ from, to }) => Math.hypot(x[from] - x[to], y[from] - y[to]))
    .filter((each) => each > 0);
  if (placed.size < LEAST_PLACED * buses.length || lengths.length === 0) return undefined;
  const step = lengths.sort((a, b) => a - b)[lengths.length >> 1] / 4;
  const goldenAngle = Math.PI * (3 - Math.sqrt(5));
  const placeBeside = (bus: number, other: number): void => {
    x[bus] = x[other] + step * Math.cos(bus * goldenAngle);
    y[bus] = y[other] + step * Math.sin(bus * goldenAngle);
    placed.add(bus);
  };
  // A Set's iterator also visits what is added on the way.
  for (const bus of placed) for (const next of neighbours[bus]) if (!placed.has(next)) placeBeside(next, bus);
  const [first] = placed;
  for (const bus of buses.keys()) if (!placed.has(bus)) placeBeside(bus, first);
  return { x, y };
}
