import { GROUND, type Network } from '../model.js';

/**
 * Which nodes can be coupled, whatever is in service. Matrices over the nodes number their entries alike: entry i is
 * node i's diagonal, and edge k has the entry `size + 2k` below the diagonal and the next one above it.
 */
export class NodeGraph {
  readonly size: number;
  /** Each entry's two nodes. */
  readonly row: Int32Array;
  readonly column: Int32Array;
  readonly #edges = new Map<number, number>();

  constructor({ nodes, elements, ports, voltageLimits }: Network) {
    this.size = nodes.length;
    const row = nodes.map((_, node) => node);
    const column = [...row];
    const join = (high: number, low: number): void => {
      if (low === GROUND || high <= low || this.#edges.has(high * this.size + low)) return;
      this.#edges.set(high * this.size + low, row.length);
      row.push(high, low);
      column.push(low, high);
    };
    for (const { ends } of elements) {
      const joined = ends.flat();
      for (const a of joined) for (const b of joined) join(a, b);
    }
    for (const { from, to } of [...ports, ...voltageLimits]) join(Math.max(from, to), Math.min(from, to));
    this.row = Int32Array.from(row);
    this.column = Int32Array.from(column);
  }

  get entries(): number {
    return this.row.length;
  }

  entryOf(row: number, column: number): number {
    if (row === column) return row;
    const below = this.#edges.get(Math.max(row, column) * this.size + Math.min(row, column));
    if (below === undefined) throw new RangeError(`nodes ${row} and ${column} are not coupled`);
    return row > column ? below : below + 1;
  }

  *edges(): Iterable<[number, number]> {
    for (let entry = this.size; entry < this.entries; entry += 2) yield [this.row[entry], this.column[entry]];
  }
}
