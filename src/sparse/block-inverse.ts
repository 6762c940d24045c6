/** The inverse and inertia of a symmetric 4×4 block, stored row by row, of which the lower triangle is read. */

/** Returned for a singular or non-finite block. */
export const SINGULAR = -1;

/** A determinant this far below its terms has lost too many digits, as beside a large term of rank one. */
const MOST_CANCELLATION = 1e-5;
/** Bunch and Parlett's (1 + √17) / 8: a diagonal this large beside the other entries is a safe pivot. */
const SAFE_DIAGONAL = 0.64;

/**
 * Inverts a symmetric block by its 2×2 minors, which needs no choice of pivot. Returns its number of negative
 * eigenvalues: by Jacobi's rule, the changes of sign along its leading principal minors.
 */
export function invertSymmetric(m: Float64Array, at: number): number {
  const a00 = m[at];
  const a10 = m[at + 4];
  const a11 = m[at + 5];
  const a20 = m[at + 8];
  const a21 = m[at + 9];
  const a22 = m[at + 10];
  const a30 = m[at + 12];
  const a31 = m[at + 13];
  const a32 = m[at + 14];
  const a33 = m[at + 15];
  // Minors of the top two rows (t) and the bottom two (b), by their columns.
  const t01 = a00 * a11 - a10 * a10;
  const t02 = a00 * a21 - a10 * a20;
  const t03 = a00 * a31 - a10 * a30;
  const t12 = a10 * a21 - a11 * a20;
  const t13 = a10 * a31 - a11 * a30;
  const t23 = a20 * a31 - a21 * a30;
  const b02 = a20 * a32 - a30 * a22;
  const b03 = a20 * a33 - a30 * a32;
  const b12 = a21 * a32 - a31 * a22;
  const b13 = a21 * a33 - a31 * a32;
  const b23 = a22 * a33 - a32 * a32;
  const determinant = t01 * b23 - t02 * b13 + t03 * b12 + t12 * b03 - t13 * b02 + t23 * t23;
  const summed = (Math.abs(a00 * a11) + a10 * a10) * (Math.abs(a22 * a33) + a32 * a32) + t23 * t23;
  if (!(Math.abs(determinant) > MOST_CANCELLATION * summed)) return invertWithPivots(m, at);
  const scale = 1 / determinant;
  const leading3 = a20 * t12 - a21 * t02 + a22 * t01;
  m[at] = (a11 * b23 - a21 * b13 + a31 * b12) * scale;
  m[at + 5] = (a00 * b23 - a20 * b03 + a30 * b02) * scale;
  m[at + 10] = (a30 * t13 - a31 * t03 + a33 * t01) * scale;
  m[at + 15] = leading3 * scale;
  m[at + 1] = m[at + 4] = (a20 * b13 - a10 * b23 - a30 * b12) * scale;
  m[at + 2] = m[at + 8] = (a31 * t23 - a32 * t13 + a33 * t12) * scale;
  m[at + 3] = m[at + 12] = (a22 * t13 - a21 * t23 - a32 * t12) * scale;
  m[at + 6] = m[at + 9] = (a32 * t03 - a30 * t23 - a33 * t02) * scale;
  m[at + 7] = m[at + 13] = (a20 * t23 - a22 * t03 + a32 * t02) * scale;
  m[at + 11] = m[at + 14] = (a21 * t03 - a20 * t13 - a32 * t01) * scale;
  return signChanges(a00, t01, leading3, determinant);
}

/** Changes of sign along 1, d₁ … d₄. A zero minor always lies between opposite signs, or in a run with two changes. */
function signChanges(d1: number, d2: number, d3: number, d4: number): number {
  if (d4 < 0) return +(d1 < 0) + +(d1 < 0 !== d2 < 0) + +(d2 < 0 !== d3 < 0) + +(d3 >= 0);
  if (d2 > 0 && d1 > 0 && d3 > 0) return 0;
  return d2 > 0 && d1 < 0 && d3 < 0 ? 4 : 2;
}

/** [A | I], which Gauss-Jordan elimination turns into the inverse, and the row that ends up with each unknown. */
const tableau = new Float64Array(32);
const rowOfUnknown = new Int32Array(4);

/** The slower, stable way: complete pivoting on the diagonal, or on a pair of entries beside it. */
function invertWithPivots(m: Float64Array, at: number): number {
  for (let row = 0; row < 4; row++) {
    for (let column = 0; column <= row; column++) {
      tableau[8 * row + column] = tableau[8 * column + row] = m[at + 4 * row + column];
      tableau[8 * row + 4 + column] = tableau[8 * column + 4 + row] = row === column ? 1 : 0;
    }
  }
  let negatives = 0;
  for (let left = 0b1111; left !== 0; ) {
    const pivot = choosePivot(left);
    if (pivot === SINGULAR) return SINGULAR;
    const row = pivot >> 3;
    const column = pivot & 3;
    // A pair that outweighs the diagonal has one eigenvalue of each sign.
    if (row !== column || tableau[pivot] < 0) negatives++;
    eliminate(row, column);
    if (row !== column) eliminate(column, row);
    left &= ~((1 << row) | (1 << column));
  }
  for (let row = 0; row < 4; row++) {
    for (let column = 0; column <= row; column++) {
      m[at + 4 * row + column] = m[at + 4 * column + row] = tableau[8 * rowOfUnknown[row] + 4 + column];
    }
  }
  return negatives;
}

/** The place in the tableau of the next pivot, among the rows and columns whose bits are `left`. */
function choosePivot(left: number): number {
  let best = SINGULAR;
  let bestSize = 0;
  for (let row = 0; row < 4; row++) {
    if (!(left & (1 << row))) continue;
    for (let column = 0; column <= row; column++) {
      const size = Math.abs(tableau[8 * row + column]) * (row === column ? 1 : SAFE_DIAGONAL);
      if (!(left & (1 << column)) || size <= bestSize) continue;
      if (!(size < Infinity)) return SINGULAR;
      best = 8 * row + column;
      bestSize = size;
    }
  }
  return best;
}

function eliminate(row: number, column: number): void {
  const from = 8 * row;
  const scale = 1 / tableau[from + column];
  for (let k = 0; k < 8; k++) tableau[from + k] *= scale;
  for (let to = 0; to < 32; to += 8) {
    const factor = tableau[to + column];
    if (to !== from) for (let k = 0; k < 8; k++) tableau[to + k] -= factor * tableau[from + k];
  }
  rowOfUnknown[column] = row;
}
