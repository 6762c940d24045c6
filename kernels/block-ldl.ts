/**
 * LDLᵀ of a sparse symmetric indefinite matrix of 4×4 blocks, in place and in the order of a `Pattern`. It pivots inside
 * each diagonal block, so a zero on the diagonal does no harm. A slot holds its block column by column; of a diagonal
 * block only the lower triangle is read.
 */
import { Doubles, Ints } from './arrays';
import { diagonalise, SINGULAR } from './block-pivot';
import { Lanes } from './lanes';

declare const blocks: i32;
declare const columnStart: Ints;
declare const rowOf: Ints;
declare const updates: Ints;
declare const matrix: Doubles;
declare const inversePivots: Doubles;

/** Leaves G on the diagonal and B = A·Gᵀ below it. Returns the number of negative eigenvalues, or SINGULAR. */
export function factorBlocks(): i32 {
  let negatives = 0;
  let next = 0;
  for (let column = 0; column < blocks; column++) {
    const first = columnStart[column] + 1;
    const end = columnStart[column + 1];
    const pivot = matrix.from(16 * (first - 1));
    const inverse = inversePivots.from(4 * column);
    const found = diagonalise(pivot, inverse);
    if (found === SINGULAR) return SINGULAR;
    negatives += found;
    for (let a = first; a < end; a++) inline.always(multiplyTransposed(matrix.from(16 * a), pivot));
    for (let a = end - 1; a >= first; a--) {
      inline.always(updateRow(a, first, next, inverse));
      next += a - first;
    }
  }
  return negatives;
}

/** A ← A·Gᵀ */
function multiplyTransposed(a: Doubles, g: Doubles): void {
  for (let half = 0; half < 4; half += 2) {
    const rows = a.from(half);
    const a0 = rows.pair(0);
    const a1 = rows.pair(4);
    const a2 = rows.pair(8);
    const a3 = rows.pair(12);
    for (let j = 0; j < 4; j++) {
      const row = g.from(j);
      rows.setPair(4 * j, Lanes.sum4(a0, row.twice(0), a1, row.twice(4), a2, row.twice(8), a3, row.twice(12)));
    }
  }
}

/** T ← T − L·Bᵀ for L = Bₐ·Λ⁻¹, and each block B of the column from `first` to a. L stays in registers throughout. */
function updateRow(a: i32, first: i32, next: i32, inverse: Doubles): void {
  const own = matrix.from(16 * a);
  const top0 = f64x2.mul(own.pair(0), inverse.twice(0));
  const low0 = f64x2.mul(own.pair(2), inverse.twice(0));
  const top1 = f64x2.mul(own.pair(4), inverse.twice(1));
  const low1 = f64x2.mul(own.pair(6), inverse.twice(1));
  const top2 = f64x2.mul(own.pair(8), inverse.twice(2));
  const low2 = f64x2.mul(own.pair(10), inverse.twice(2));
  const top3 = f64x2.mul(own.pair(12), inverse.twice(3));
  const low3 = f64x2.mul(own.pair(14), inverse.twice(3));
  for (let b = first; b <= a; b++) {
    const target = matrix.from(16 * (b < a ? updates[next + b - first] : columnStart[rowOf[a]]));
    for (let j = 0; j < 4; j++) {
      const row = matrix.from(16 * b + j);
      const b0 = row.twice(0);
      const b1 = row.twice(4);
      const b2 = row.twice(8);
      const b3 = row.twice(12);
      const t = target.from(4 * j);
      t.setPair(0, f64x2.sub(t.pair(0), Lanes.sum4(top0, b0, top1, b1, top2, b2, top3, b3)));
      t.setPair(2, f64x2.sub(t.pair(2), Lanes.sum4(low0, b0, low1, b1, low2, b2, low3, b3)));
    }
  }
}

/** Replaces a right-hand side by the solution. */
export function solveBlocks(x: Doubles): void {
  substituteForward(x);
  substituteBackward(x);
}

/** Each block of x becomes w = Λ⁻¹·G·x, and those below it lose B·w. */
function substituteForward(x: Doubles): void {
  for (let column = 0; column < blocks; column++) {
    const own = x.from(4 * column);
    const inverse = inversePivots.from(4 * column);
    const g = matrix.from(16 * columnStart[column]);
    const top = f64x2.mul(inverse.pair(0), inline.always(twoRowsTimes(g, own.pair(0), own.pair(2))));
    const low = f64x2.mul(inverse.pair(2), inline.always(twoRowsTimes(g.from(2), own.pair(0), own.pair(2))));
    own.setPair(0, top);
    own.setPair(2, low);
    for (let slot = columnStart[column] + 1, end = columnStart[column + 1]; slot < end; slot++) {
      const below = x.from(4 * rowOf[slot]);
      const b = matrix.from(16 * slot);
      below.setPair(0, f64x2.sub(below.pair(0), inline.always(twoRowsTimes(b, top, low))));
      below.setPair(2, f64x2.sub(below.pair(2), inline.always(twoRowsTimes(b.from(2), top, low))));
    }
  }
}

/** Each block becomes Gᵀ·(w − Λ⁻¹·Σ Bᵀ·x), over the blocks below it. */
function substituteBackward(x: Doubles): void {
  for (let column = blocks - 1; column >= 0; column--) {
    let topSum = f64x2.splat(0);
    let lowSum = f64x2.splat(0);
    for (let slot = columnStart[column] + 1, end = columnStart[column + 1]; slot < end; slot++) {
      const below = x.from(4 * rowOf[slot]);
      const b = matrix.from(16 * slot);
      topSum = f64x2.add(topSum, inline.always(twoColumnsTimes(b, below.pair(0), below.pair(2))));
      lowSum = f64x2.add(lowSum, inline.always(twoColumnsTimes(b.from(8), below.pair(0), below.pair(2))));
    }
    const own = x.from(4 * column);
    const inverse = inversePivots.from(4 * column);
    const g = matrix.from(16 * columnStart[column]);
    const top = f64x2.sub(own.pair(0), f64x2.mul(inverse.pair(0), topSum));
    const low = f64x2.sub(own.pair(2), f64x2.mul(inverse.pair(2), lowSum));
    own.setPair(0, inline.always(twoColumnsTimes(g, top, low)));
    own.setPair(2, inline.always(twoColumnsTimes(g.from(8), top, low)));
  }
}

/** The products of a block's first two rows with the vector (top, low). */
function twoRowsTimes(m: Doubles, top: v128, low: v128): v128 {
  return f64x2.add(
    Lanes.sum2(m.pair(0), Lanes.first(top), m.pair(4), Lanes.second(top)),
    Lanes.sum2(m.pair(8), Lanes.first(low), m.pair(12), Lanes.second(low)),
  );
}

function twoColumnsTimes(m: Doubles, top: v128, low: v128): v128 {
  return Lanes.totals(Lanes.sum2(m.pair(0), top, m.pair(2), low), Lanes.sum2(m.pair(4), top, m.pair(6), low));
}
