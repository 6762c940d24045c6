import { diagonalise, SINGULAR } from './block-pivot.js';
import type { Pattern } from './pattern.js';

/**
 * LDLᵀ of a sparse symmetric indefinite matrix of 4×4 blocks, in the pattern's order and in place. It pivots inside
 * each diagonal block, so a zero on the diagonal does no harm. A slot holds its block row by row; of a diagonal block only
 * the lower triangle is read. `factor` and `solve` allocate nothing.
 */
export class BlockLdl {
  readonly values: Float64Array;
  readonly #pattern: Pattern;
  readonly #inversePivots: Float64Array;
  readonly #multiplier = new Float64Array(16);

  /** `spare` more values follow the blocks, for a caller that assembles other entries in the same pass. */
  constructor(pattern: Pattern, spare = 0) {
    this.#pattern = pattern;
    this.#inversePivots = new Float64Array(4 * pattern.size);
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

  /** Leaves G on the diagonal and B = A·Gᵀ below it. Returns the number of negative eigenvalues, or SINGULAR. */
  factor(): number {
    const { size, columnStart, rowOf, updates } = this.#pattern;
    const m = this.values;
    const inverse = this.#inversePivots;
    const multiplier = this.#multiplier;
    let negatives = 0;
    let next = 0;
    for (let column = 0; column < size; column++) {
      const first = columnStart[column] + 1;
      const end = columnStart[column + 1];
      const pivot = 16 * (first - 1);
      const found = diagonalise(m, pivot, inverse, 4 * column);
      if (found === SINGULAR) return SINGULAR;
      negatives += found;
      for (let a = first; a < end; a++) multiplyTransposed(m, 16 * a, pivot);
      for (let a = end - 1; a >= first; a--) {
        for (let k = 0; k < 16; k++) multiplier[k] = m[16 * a + k] * inverse[4 * column + (k & 3)];
        subtractProduct(m, 16 * columnStart[rowOf[a]], multiplier, 16 * a);
        for (let b = first; b < a; b++) subtractProduct(m, 16 * updates[next++], multiplier, 16 * b);
      }
    }
    return negatives;
  }

  /** Replaces a right-hand side, laid out by `indexOf`, by the solution. */
  solve(x: Float64Array): void {
    this.#substituteForward(x);
    this.#substituteBackward(x);
  }

  /** Each block of x becomes w = Λ⁻¹·G·x, and those below it lose B·w. */
  #substituteForward(x: Float64Array): void {
    const { size, columnStart, rowOf } = this.#pattern;
    const m = this.values;
    const inverse = this.#inversePivots;
    for (let column = 0; column < size; column++) {
      const at = 4 * column;
      const x0 = x[at];
      const x1 = x[at + 1];
      const x2 = x[at + 2];
      const x3 = x[at + 3];
      const end = columnStart[column + 1];
      let slot = columnStart[column];
      let b = 16 * slot;
      const w0 = inverse[at] * (m[b] * x0 + m[b + 1] * x1 + m[b + 2] * x2 + m[b + 3] * x3);
      const w1 = inverse[at + 1] * (m[b + 4] * x0 + m[b + 5] * x1 + m[b + 6] * x2 + m[b + 7] * x3);
      const w2 = inverse[at + 2] * (m[b + 8] * x0 + m[b + 9] * x1 + m[b + 10] * x2 + m[b + 11] * x3);
      const w3 = inverse[at + 3] * (m[b + 12] * x0 + m[b + 13] * x1 + m[b + 14] * x2 + m[b + 15] * x3);
      x[at] = w0;
      x[at + 1] = w1;
      x[at + 2] = w2;
      x[at + 3] = w3;
      while (++slot < end) {
        const row = 4 * rowOf[slot];
        b = 16 * slot;
        x[row] -= m[b] * w0 + m[b + 1] * w1 + m[b + 2] * w2 + m[b + 3] * w3;
        x[row + 1] -= m[b + 4] * w0 + m[b + 5] * w1 + m[b + 6] * w2 + m[b + 7] * w3;
        x[row + 2] -= m[b + 8] * w0 + m[b + 9] * w1 + m[b + 10] * w2 + m[b + 11] * w3;
        x[row + 3] -= m[b + 12] * w0 + m[b + 13] * w1 + m[b + 14] * w2 + m[b + 15] * w3;
      }
    }
  }

  /** Each block becomes Gᵀ·(w − Λ⁻¹·Σ Bᵀ·x), over the blocks below it. */
  #substituteBackward(x: Float64Array): void {
    const { size, columnStart, rowOf } = this.#pattern;
    const m = this.values;
    const inverse = this.#inversePivots;
    for (let column = size - 1; column >= 0; column--) {
      const at = 4 * column;
      const end = columnStart[column + 1];
      let sum0 = 0;
      let sum1 = 0;
      let sum2 = 0;
      let sum3 = 0;
      for (let slot = columnStart[column] + 1; slot < end; slot++) {
        const row = 4 * rowOf[slot];
        const b = 16 * slot;
        const x0 = x[row];
        const x1 = x[row + 1];
        const x2 = x[row + 2];
        const x3 = x[row + 3];
        sum0 += m[b] * x0 + m[b + 4] * x1 + m[b + 8] * x2 + m[b + 12] * x3;
        sum1 += m[b + 1] * x0 + m[b + 5] * x1 + m[b + 9] * x2 + m[b + 13] * x3;
        sum2 += m[b + 2] * x0 + m[b + 6] * x1 + m[b + 10] * x2 + m[b + 14] * x3;
        sum3 += m[b + 3] * x0 + m[b + 7] * x1 + m[b + 11] * x2 + m[b + 15] * x3;
      }
      const g = 16 * columnStart[column];
      const w0 = x[at] - inverse[at] * sum0;
      const w1 = x[at + 1] - inverse[at + 1] * sum1;
      const w2 = x[at + 2] - inverse[at + 2] * sum2;
      const w3 = x[at + 3] - inverse[at + 3] * sum3;
      x[at] = m[g] * w0 + m[g + 4] * w1 + m[g + 8] * w2 + m[g + 12] * w3;
      x[at + 1] = m[g + 1] * w0 + m[g + 5] * w1 + m[g + 9] * w2 + m[g + 13] * w3;
      x[at + 2] = m[g + 2] * w0 + m[g + 6] * w1 + m[g + 10] * w2 + m[g + 14] * w3;
      x[at + 3] = m[g + 3] * w0 + m[g + 7] * w1 + m[g + 11] * w2 + m[g + 15] * w3;
    }
  }
}

/** A ← A·Gᵀ, for the blocks of `m` at `a` and `g`. */
function multiplyTransposed(m: Float64Array, a: number, g: number): void {
  for (let row = a; row < a + 16; row += 4) {
    const a0 = m[row];
    const a1 = m[row + 1];
    const a2 = m[row + 2];
    const a3 = m[row + 3];
    m[row] = a0 * m[g] + a1 * m[g + 1] + a2 * m[g + 2] + a3 * m[g + 3];
    m[row + 1] = a0 * m[g + 4] + a1 * m[g + 5] + a2 * m[g + 6] + a3 * m[g + 7];
    m[row + 2] = a0 * m[g + 8] + a1 * m[g + 9] + a2 * m[g + 10] + a3 * m[g + 11];
    m[row + 3] = a0 * m[g + 12] + a1 * m[g + 13] + a2 * m[g + 14] + a3 * m[g + 15];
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
