import { invertSymmetric, SINGULAR } from './block-inverse.js';
import type { Pattern } from './pattern.js';

/**
 * LDLᵀ of a sparse symmetric indefinite matrix of 4×4 blocks, in the pattern's order and in place. D's blocks are
 * inverted whole, so a zero on the diagonal does no harm. A slot holds its block row by row; of a diagonal block only
 * the lower triangle is read. `factor` and `solve` allocate nothing.
 */
export class BlockLdl {
  readonly values: Float64Array;
  readonly #pattern: Pattern;
  readonly #multiplier = new Float64Array(16);

  /** `spare` more values follow the blocks, for a caller that assembles other entries in the same pass. */
  constructor(pattern: Pattern, spare = 0) {
    this.#pattern = pattern;
    this.values = new Float64Array(16 * pattern.slots + spare);
  }

  /** The place in a vector of one of a vertex's four unknowns. */
  indexOf(vertex: number, part: number): number {
    return 4 * this.#pattern.positionOf[vertex] + part;
  }

  /** The place in `values` of the entry for two vector indices, in either order. */
  offsetOf(first: number, second: number): number {
    const row = Math.max(first, second);
    const column = Math.min(first, second);
    return 16 * this.#pattern.slotOf(row >> 2, column >> 2) + 4 * (row & 3) + (column & 3);
  }

  /** Leaves L below the diagonal and D⁻¹ on it. Returns the number of negative eigenvalues, or SINGULAR. */
  factor(): number {
    const { size, columnStart, rowOf, updates } = this.#pattern;
    const m = this.values;
    const multiplier = this.#multiplier;
    let negatives = 0;
    let next = 0;
    for (let column = 0; column < size; column++) {
      const first = columnStart[column] + 1;
      const pivot = 16 * (first - 1);
      const found = invertSymmetric(m, pivot);
      if (found === SINGULAR) return SINGULAR;
      negatives += found;
      // From the bottom up, so that the blocks above the one in hand still hold A, and not yet L = A·D⁻¹.
      for (let a = columnStart[column + 1] - 1; a >= first; a--) {
        multiplyTransposed(multiplier, m, 16 * a, pivot);
        subtractProduct(m, 16 * columnStart[rowOf[a]], multiplier, 16 * a);
        for (let b = first; b < a; b++) subtractProduct(m, 16 * updates[next++], multiplier, 16 * b);
        for (let k = 0; k < 16; k++) m[16 * a + k] = multiplier[k];
      }
    }
    return negatives;
  }

  /** Replaces a right-hand side, laid out by `indexOf`, by the solution. */
  solve(x: Float64Array): void {
    this.#substituteForward(x);
    this.#substituteBackward(x);
  }

  /** x ← D⁻¹·L⁻¹·x */
  #substituteForward(x: Float64Array): void {
    const { size, columnStart, rowOf } = this.#pattern;
    const m = this.values;
    for (let column = 0; column < size; column++) {
      const at = 4 * column;
      const x0 = x[at];
      const x1 = x[at + 1];
      const x2 = x[at + 2];
      const x3 = x[at + 3];
      const end = columnStart[column + 1];
      let slot = columnStart[column];
      let b = 16 * slot;
      x[at] = m[b] * x0 + m[b + 1] * x1 + m[b + 2] * x2 + m[b + 3] * x3;
      x[at + 1] = m[b + 4] * x0 + m[b + 5] * x1 + m[b + 6] * x2 + m[b + 7] * x3;
      x[at + 2] = m[b + 8] * x0 + m[b + 9] * x1 + m[b + 10] * x2 + m[b + 11] * x3;
      x[at + 3] = m[b + 12] * x0 + m[b + 13] * x1 + m[b + 14] * x2 + m[b + 15] * x3;
      while (++slot < end) {
        const row = 4 * rowOf[slot];
        b = 16 * slot;
        x[row] -= m[b] * x0 + m[b + 1] * x1 + m[b + 2] * x2 + m[b + 3] * x3;
        x[row + 1] -= m[b + 4] * x0 + m[b + 5] * x1 + m[b + 6] * x2 + m[b + 7] * x3;
        x[row + 2] -= m[b + 8] * x0 + m[b + 9] * x1 + m[b + 10] * x2 + m[b + 11] * x3;
        x[row + 3] -= m[b + 12] * x0 + m[b + 13] * x1 + m[b + 14] * x2 + m[b + 15] * x3;
      }
    }
  }

  /** x ← L⁻ᵀ·x */
  #substituteBackward(x: Float64Array): void {
    const { size, columnStart, rowOf } = this.#pattern;
    const m = this.values;
    for (let column = size - 1; column >= 0; column--) {
      const at = 4 * column;
      const end = columnStart[column + 1];
      let x0 = x[at];
      let x1 = x[at + 1];
      let x2 = x[at + 2];
      let x3 = x[at + 3];
      for (let slot = columnStart[column] + 1; slot < end; slot++) {
        const row = 4 * rowOf[slot];
        const b = 16 * slot;
        const y0 = x[row];
        const y1 = x[row + 1];
        const y2 = x[row + 2];
        const y3 = x[row + 3];
        x0 -= m[b] * y0 + m[b + 4] * y1 + m[b + 8] * y2 + m[b + 12] * y3;
        x1 -= m[b + 1] * y0 + m[b + 5] * y1 + m[b + 9] * y2 + m[b + 13] * y3;
        x2 -= m[b + 2] * y0 + m[b + 6] * y1 + m[b + 10] * y2 + m[b + 14] * y3;
        x3 -= m[b + 3] * y0 + m[b + 7] * y1 + m[b + 11] * y2 + m[b + 15] * y3;
      }
      x[at] = x0;
      x[at + 1] = x1;
      x[at + 2] = x2;
      x[at + 3] = x3;
    }
  }
}

/** out ← A·Bᵀ, for the blocks of `m` at `a` and `b`. */
function multiplyTransposed(out: Float64Array, m: Float64Array, a: number, b: number): void {
  for (let row = 0; row < 16; row += 4) {
    const a0 = m[a + row];
    const a1 = m[a + row + 1];
    const a2 = m[a + row + 2];
    const a3 = m[a + row + 3];
    out[row] = a0 * m[b] + a1 * m[b + 1] + a2 * m[b + 2] + a3 * m[b + 3];
    out[row + 1] = a0 * m[b + 4] + a1 * m[b + 5] + a2 * m[b + 6] + a3 * m[b + 7];
    out[row + 2] = a0 * m[b + 8] + a1 * m[b + 9] + a2 * m[b + 10] + a3 * m[b + 11];
    out[row + 3] = a0 * m[b + 12] + a1 * m[b + 13] + a2 * m[b + 14] + a3 * m[b + 15];
  }
}

/** T ← T − L·Bᵀ, for the blocks of `m` at `t` and `b`. */
function subtractProduct(m: Float64Array, t: number, l: Float64Array, b: number): void {
  for (let column = 0; column < 4; column++) {
    const b0 = m[b + 4 * column];
    const b1 = m[b + 4 * column + 1];
    const b2 = m[b + 4 * column + 2];
    const b3 = m[b + 4 * column + 3];
    m[t + column] -= l[0] * b0 + l[1] * b1 + l[2] * b2 + l[3] * b3;
    m[t + column + 4] -= l[4] * b0 + l[5] * b1 + l[6] * b2 + l[7] * b3;
    m[t + column + 8] -= l[8] * b0 + l[9] * b1 + l[10] * b2 + l[11] * b3;
    m[t + column + 12] -= l[12] * b0 + l[13] * b1 + l[14] * b2 + l[15] * b3;
  }
}
