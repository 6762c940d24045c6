import type { Pattern } from './pattern.js';

/**
 * LU factorisation of a sparse matrix of 2×2 blocks, in the pattern's order and in place. A slot holds the block below
 * the diagonal and then its mirror image above it, each row by row. `factor` and `solve` allocate nothing.
 */
export class BlockLu {
  readonly values: Float64Array;
  readonly #pattern: Pattern;
  readonly #work: Float64Array;

  constructor(pattern: Pattern) {
    this.#pattern = pattern;
    this.values = new Float64Array(8 * pattern.slots);
    this.#work = new Float64Array(2 * pattern.size);
  }

  /** Where in `values` the block for two vertices begins. */
  offsetOf(rowVertex: number, columnVertex: number): number {
    const row = this.#pattern.positionOf[rowVertex];
    const column = this.#pattern.positionOf[columnVertex];
    return row >= column ? 8 * this.#pattern.slotOf(row, column) : 8 * this.#pattern.slotOf(column, row) + 4;
  }

  /** Leaves L below the diagonal, U above it, and each pivot's inverse on it. False if a pivot is singular. */
  factor(): boolean {
    const { size, columnStart, rowOf, updates } = this.#pattern;
    const m = this.values;
    let next = 0;
    for (let column = 0; column < size; column++) {
      const first = columnStart[column] + 1;
      const end = columnStart[column + 1];
      const d = 8 * (first - 1);
      const scale = 1 / (m[d] * m[d + 3] - m[d + 1] * m[d + 2]);
      if (!Number.isFinite(scale)) return false;
      const i00 = m[d + 3] * scale;
      const i01 = -m[d + 1] * scale;
      const i10 = -m[d + 2] * scale;
      const i11 = m[d] * scale;
      m[d] = i00;
      m[d + 1] = i01;
      m[d + 2] = i10;
      m[d + 3] = i11;
      for (let at = 8 * first; at < 8 * end; at += 8) {
        const a00 = m[at];
        const a10 = m[at + 2];
        m[at] = a00 * i00 + m[at + 1] * i10;
        m[at + 1] = a00 * i01 + m[at + 1] * i11;
        m[at + 2] = a10 * i00 + m[at + 3] * i10;
        m[at + 3] = a10 * i01 + m[at + 3] * i11;
      }
      for (let a = end - 1; a >= first; a--) {
        subtractProduct(m, 8 * columnStart[rowOf[a]], 8 * a, 8 * a + 4);
        for (let b = first; b < a; b++) {
          const target = 8 * updates[next++];
          subtractProduct(m, target, 8 * a, 8 * b + 4);
          subtractProduct(m, target + 4, 8 * b, 8 * a + 4);
        }
      }
    }
    return true;
  }

  /** Replaces a right-hand side, two values a vertex, by the solution. */
  solve(vector: Float64Array): void {
    const { size, columnStart, rowOf } = this.#pattern;
    const m = this.values;
    const x = this.#gather(vector);
    for (let column = 0; column < size; column++) {
      const x0 = x[2 * column];
      const x1 = x[2 * column + 1];
      for (let slot = columnStart[column] + 1; slot < columnStart[column + 1]; slot++) {
        const row = 2 * rowOf[slot];
        x[row] -= m[8 * slot] * x0 + m[8 * slot + 1] * x1;
        x[row + 1] -= m[8 * slot + 2] * x0 + m[8 * slot + 3] * x1;
      }
    }
    for (let column = size - 1; column >= 0; column--) {
      let x0 = x[2 * column];
      let x1 = x[2 * column + 1];
      for (let slot = columnStart[column] + 1; slot < columnStart[column + 1]; slot++) {
        const row = 2 * rowOf[slot];
        x0 -= m[8 * slot + 4] * x[row] + m[8 * slot + 5] * x[row + 1];
        x1 -= m[8 * slot + 6] * x[row] + m[8 * slot + 7] * x[row + 1];
      }
      const d = 8 * columnStart[column];
      x[2 * column] = m[d] * x0 + m[d + 1] * x1;
      x[2 * column + 1] = m[d + 2] * x0 + m[d + 3] * x1;
    }
    this.#scatter(vector);
  }

  /** As `solve`, with the transposed matrix Uᵀ·Lᵀ. */
  solveTransposed(vector: Float64Array): void {
    const { size, columnStart, rowOf } = this.#pattern;
    const m = this.values;
    const x = this.#gather(vector);
    for (let column = 0; column < size; column++) {
      const d = 8 * columnStart[column];
      const x0 = m[d] * x[2 * column] + m[d + 2] * x[2 * column + 1];
      const x1 = m[d + 1] * x[2 * column] + m[d + 3] * x[2 * column + 1];
      x[2 * column] = x0;
      x[2 * column + 1] = x1;
      for (let slot = columnStart[column] + 1; slot < columnStart[column + 1]; slot++) {
        const row = 2 * rowOf[slot];
        x[row] -= m[8 * slot + 4] * x0 + m[8 * slot + 6] * x1;
        x[row + 1] -= m[8 * slot + 5] * x0 + m[8 * slot + 7] * x1;
      }
    }
    for (let column = size - 1; column >= 0; column--) {
      for (let slot = columnStart[column] + 1; slot < columnStart[column + 1]; slot++) {
        const row = 2 * rowOf[slot];
        x[2 * column] -= m[8 * slot] * x[row] + m[8 * slot + 2] * x[row + 1];
        x[2 * column + 1] -= m[8 * slot + 1] * x[row] + m[8 * slot + 3] * x[row + 1];
      }
    }
    this.#scatter(vector);
  }

  #gather(vector: Float64Array): Float64Array {
    const { size, positionOf } = this.#pattern;
    const x = this.#work;
    for (let vertex = 0; vertex < size; vertex++) {
      x[2 * positionOf[vertex]] = vector[2 * vertex];
      x[2 * positionOf[vertex] + 1] = vector[2 * vertex + 1];
    }
    return x;
  }

  #scatter(vector: Float64Array): void {
    const { size, positionOf } = this.#pattern;
    const x = this.#work;
    for (let vertex = 0; vertex < size; vertex++) {
      vector[2 * vertex] = x[2 * positionOf[vertex]];
      vector[2 * vertex + 1] = x[2 * positionOf[vertex] + 1];
    }
  }
}

/** T ← T − L·U, for the 2×2 blocks at these offsets. */
function subtractProduct(m: Float64Array, t: number, l: number, u: number): void {
  m[t] -= m[l] * m[u] + m[l + 1] * m[u + 2];
  m[t + 1] -= m[l] * m[u + 1] + m[l + 1] * m[u + 3];
  m[t + 2] -= m[l + 2] * m[u] + m[l + 3] * m[u + 2];
  m[t + 3] -= m[l + 2] * m[u + 1] + m[l + 3] * m[u + 3];
}
