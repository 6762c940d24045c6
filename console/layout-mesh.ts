/**
 * A meshed grid, placed so that distances on the page match the numbers of branches between buses. It minimises
 * Σ (|pᵢ − pⱼ| − dᵢⱼ)² / dᵢⱼ² by moving one pair at a time, in steps that shrink. A large grid keeps only its branches
 * and the distances to a few pivots. The same network always gives the same drawing.
 */
import type { Places } from './layout.js';

/** About how many pairs are kept. A grid of up to 400 buses keeps them all. */
const MOST_PAIRS = 160_000;
const FEWEST_PIVOTS = 24;
const ROUNDS = 30;
/** A small grid is drawn from several starts, and the drawing with the fewest crossings is kept. */
const MOST_TRIES = 24;
/** A bus with many branches stands further from all others, which leaves room for its devices. */
const ROOM_PER_BRANCH = 0.1;

interface Pivot {
  readonly bus: number;
  readonly hops: Int32Array;
}

export function meshLayout(neighbours: readonly number[][]): Places {
  const size = neighbours.length;
  const pivots = choosePivots(neighbours, Math.min(size, Math.max(FEWEST_PIVOTS, Math.floor(MOST_PAIRS / size))));
  const tries = Math.min(MOST_TRIES, Math.floor(MOST_PAIRS / size ** 2));
  if (tries < 2) return turnedLengthwise(settle(neighbours, pivots, 1));
  const drawings = Array.from({ length: tries }, (_, first) => settle(neighbours, pivots, first + 1));
  const crossings = drawings.map((places) => crossingsOf(neighbours, places));
  return turnedLengthwise(drawings[crossings.indexOf(Math.min(...crossings))]);
}

/** The pivots lie far apart, so the differences of the distances to four of them, from `first` on, make a fair start. */
function settle(neighbours: readonly number[][], pivots: readonly Pivot[], first: number): Places {
  const start = (index: number, wobble: (angle: number) => number): Float64Array => {
    const [from, to] = [index, index + 1].map((each) => pivots[each % pivots.length].hops);
    return Float64Array.from(neighbours, (_, bus) => (from[bus] - to[bus] + wobble(bus * 2.4)) / 2);
  };
  const places = { x: start(first, Math.cos), y: start(first + 2, Math.sin) };
  const room = Float64Array.from(neighbours, ({ length }) => ROOM_PER_BRANCH * Math.min(length, 8));
  const widest = pivots[0].hops.reduce((a, b) => Math.max(a, b), 1);
  for (let round = 0; round < ROUNDS; round++) {
    const rate = widest ** 2 * (0.02 / widest ** 2) ** (round / (ROUNDS - 1));
    for (let turn = 0; turn < pivots.length; turn++) {
      const { bus: pivot, hops } = pivots[(turn + first * round) % pivots.length];
      for (let bus = 0; bus < hops.length; bus++) {
        if (bus !== pivot) pull(places, bus, pivot, hops[bus] + room[bus] + room[pivot], rate);
      }
    }
    if (pivots.length === neighbours.length) continue;
    for (const [bus, others] of neighbours.entries()) {
      for (const other of others) pull(places, bus, other, 1 + room[bus] + room[other], rate);
    }
  }
  return places;
}

function crossingsOf(neighbours: readonly number[][], { x, y }: Places): number {
  const branches = neighbours.flatMap((others, bus) => others.flatMap((other) => (bus < other ? [[bus, other]] : [])));
  const side = (a: number, b: number, c: number): number =>
    (x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a]);
  let crossings = 0;
  for (const [a, b] of branches) {
    for (const [c, d] of branches)
      if (side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0) crossings++;
  }
  return crossings / 2;
}

/** Moves `bus` toward its right distance from `other`. */
function pull({ x, y }: Places, bus: number, other: number, distance: number, rate: number): void {
  const dx = x[bus] - x[other];
  const dy = y[bus] - y[other];
  const length = Math.sqrt(dx * dx + dy * dy) || 1e-9;
  const share = (Math.min(0.5, rate / (distance * distance)) * (length - distance)) / length;
  x[bus] -= share * dx;
  y[bus] -= share * dy;
}

/** Each is the bus furthest from those before it. */
function choosePivots(neighbours: readonly number[][], wanted: number): Pivot[] {
  const pivots: Pivot[] = [];
  const nearest = new Float64Array(neighbours.length).fill(Infinity);
  for (let bus = 0; pivots.length < wanted; ) {
    const hops = hopsFrom(neighbours, bus);
    pivots.push({ bus, hops });
    for (let other = 0; other < hops.length; other++) nearest[other] = Math.min(nearest[other], hops[other]);
    for (let other = 0; other < hops.length; other++) if (nearest[other] > nearest[bus]) bus = other;
  }
  return pivots;
}

/** Another island counts as just beyond the furthest bus of this one. */
function hopsFrom(neighbours: readonly number[][], start: number): Int32Array {
  const hops = new Int32Array(neighbours.length).fill(-1);
  const queue = [start];
  hops[start] = 0;
  for (const bus of queue) {
    for (const next of neighbours[bus]) {
      if (hops[next] >= 0) continue;
      hops[next] = hops[bus] + 1;
      queue.push(next);
    }
  }
  const beyond = hops[queue[queue.length - 1]] + 2;
  return hops.map((each) => (each < 0 ? beyond : each));
}

/** Lays the principal axis across the page, with the first bus on the left. */
function turnedLengthwise({ x, y }: Places): Places {
  const centred = (values: Float64Array): Float64Array => {
    const mean = values.reduce((a, b) => a + b) / values.length;
    return values.map((value) => value - mean);
  };
  const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, index) => sum + value * b[index], 0);
  const [u, v] = [centred(x), centred(y)];
  const angle = Math.atan2(2 * dot(u, v), dot(u, u) - dot(v, v)) / 2;
  const sign = u[0] * Math.cos(angle) + v[0] * Math.sin(angle) > 0 ? -1 : 1;
  const [cos, sin] = [sign * Math.cos(angle), sign * Math.sin(angle)];
  return { x: u.map((_, bus) => u[bus] * cos + v[bus] * sin), y: u.map((_, bus) => v[bus] * cos - u[bus] * sin) };
}
