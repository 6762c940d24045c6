/** A fill-reducing elimination order, and the neighbours that each vertex has left when its turn comes. */
export interface Elimination {
  readonly order: readonly number[];
  readonly reach: readonly (readonly number[])[];
}

/** Past this degree a vertex's fill is not counted but taken at its worst, which keeps dense corners cheap. */
const COUNTED_DEGREE = 24;

/**
 * Greedy minimum fill: always eliminates the vertex that joins the fewest pairs of its neighbours anew. Each group
 * lists vertices that are all adjacent. A vertex is scored again only when a neighbour goes.
 */
export function eliminate(size: number, groups: Iterable<ArrayLike<number>>): Elimination {
  const adjacent = Array.from({ length: size }, () => new Set<number>());
  const join = (group: ArrayLike<number>): void => {
    for (let a = 0; a < group.length; a++) {
      for (let b = 0; b < group.length; b++) if (group[a] !== group[b]) adjacent[group[a]].add(group[b]);
    }
  };
  for (const group of groups) join(group);

  const queue = new ScoreQueue(size);
  for (let vertex = size - 1; vertex >= 0; vertex--) queue.set(vertex, score(adjacent, vertex));
  const order: number[] = [];
  const reach: number[][] = new Array(size);
  while (order.length < size) {
    const vertex = queue.takeLeast();
    const neighbours = [...adjacent[vertex]];
    order.push(vertex);
    reach[vertex] = neighbours;
    for (const neighbour of neighbours) adjacent[neighbour].delete(vertex);
    join(neighbours);
    for (const neighbour of neighbours) queue.set(neighbour, score(adjacent, neighbour));
  }
  return { order, reach };
}

function score(adjacent: readonly Set<number>[], vertex: number): number {
  const degree = adjacent[vertex].size;
  if (degree > COUNTED_DEGREE) return (COUNTED_DEGREE * COUNTED_DEGREE) / 2 + degree;
  const neighbours = [...adjacent[vertex]];
  let fill = 0;
  for (let a = 1; a < degree; a++) {
    for (let b = 0; b < a; b++) if (!adjacent[neighbours[a]].has(neighbours[b])) fill++;
  }
  return fill + degree;
}

/** Buckets by whole score. The newest of a bucket comes first, so elimination stays near where it last was. */
class ScoreQueue {
  readonly #buckets: number[][] = [];
  readonly #scores: Int32Array;
  #least = 0;

  constructor(size: number) {
    this.#scores = new Int32Array(size);
  }

  set(vertex: number, value: number): void {
    while (this.#buckets.length <= value) this.#buckets.push([]);
    this.#buckets[value].push(vertex);
    this.#scores[vertex] = value;
    this.#least = Math.min(this.#least, value);
  }

  takeLeast(): number {
    for (;;) {
      const vertex = this.#buckets[this.#least].pop();
      if (vertex === undefined) this.#least++;
      else if (this.#scores[vertex] === this.#least) {
        this.#scores[vertex] = -1;
        return vertex;
      }
    }
  }
}
