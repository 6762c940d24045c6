import { eliminate } from './ordering.js';

/**
 * Where the factors of a structurally symmetric block matrix have entries: found once, then shared by every
 * factorisation. Rows and columns are counted in elimination order. Column k holds the slots from `columnStart[k]`:
 * its diagonal, then the entries below it by rising row.
 */
export class Pattern {
  readonly size: number;
  /** The row and column of each vertex. */
  readonly positionOf: Int32Array;
  readonly columnStart: Int32Array;
  readonly rowOf: Int32Array;
  /** The slot that each pair (a, b) of a column's entries updates: for a falling, and for b rising to below a. */
  readonly updates: Int32Array;

  /** Each group lists vertices that are all coupled to one another. */
  constructor(size: number, groups: Iterable<ArrayLike<number>>) {
    const { order, reach } = eliminate(size, groups);
    this.size = size;
    this.positionOf = new Int32Array(size);
    this.columnStart = new Int32Array(size + 1);
    let pairs = 0;
    order.forEach((vertex, column) => {
      const below = reach[vertex].length;
      this.positionOf[vertex] = column;
      this.columnStart[column + 1] = this.columnStart[column] + 1 + below;
      pairs += (below * (below - 1)) / 2;
    });
    this.rowOf = new Int32Array(this.columnStart[size]);
    order.forEach((vertex, column) => {
      const rows = reach[vertex].map((other) => this.positionOf[other]).sort((a, b) => a - b);
      this.rowOf.set([column, ...rows], this.columnStart[column]);
    });
    this.updates = new Int32Array(pairs);
    this.#findUpdates();
  }

  get slots(): number {
    return this.rowOf.length;
  }

  /** The slot of an entry on or below the diagonal. */
  slotOf(row: number, column: number): number {
    let low = this.columnStart[column];
    let high = this.columnStart[column + 1] - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.rowOf[middle] < row) low = middle + 1;
      else high = middle;
    }
    if (this.rowOf[low] !== row) throw new RangeError(`the pattern has no entry (${row}, ${column})`);
    return low;
  }

  #findUpdates(): void {
    const { columnStart, rowOf, updates } = this;
    let next = 0;
    for (let column = 0; column < this.size; column++) {
      const first = columnStart[column] + 1;
      for (let a = columnStart[column + 1] - 1; a >= first; a--) {
        for (let b = first; b < a; b++) updates[next++] = this.slotOf(rowOf[a], rowOf[b]);
      }
    }
  }
}
