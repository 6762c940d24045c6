import { Doubles, Ints } from './arrays';

/** Returned for a singular or non-finite block. */
export const SINGULAR = -1;

/** A diagonal entry this large beside the others is a safe pivot. */
const SAFE_DIAGONAL = 0.25;

/** Four rows of eight: the part of the block that is still to be eliminated, and the row operations so far. */
const work = changetype<Doubles>(memory.data(32 * 8, 16));
const order = changetype<Ints>(memory.data(4 * 4, 16));

/**
 * Replaces the symmetric 4×4 block D, of which the lower triangle is read, by G with G·D·Gᵀ = Λ, and writes the
 * diagonal Λ⁻¹. Returns the number of negative eigenvalues, or SINGULAR.
 *
 * This is elimination with complete pivoting, so G's entries stay small. An explicit D⁻¹ would not do: near a bound,
 * D and its neighbours hold a term of rank one and size w, and A·D⁻¹·Aᵀ would then be wrong by ε·w² and not ε·w.
 */
export function diagonalise(block: Doubles, inversePivots: Doubles): i32 {
  inline.always(begin(block));
  const first = inline.always(eliminate(0, block, inversePivots));
  const second = inline.always(eliminate(1, block, inversePivots));
  const third = inline.always(eliminate(2, block, inversePivots));
  const fourth = inline.always(eliminate(3, block, inversePivots));
  if (first === 0 || second === 0 || third === 0 || fourth === 0) return SINGULAR;
  if (!isFinite(first + second + third + fourth)) return SINGULAR;
  return i32(first < 0) + i32(second < 0) + i32(third < 0) + i32(fourth < 0);
}

function begin(d: Doubles): void {
  inline.always(setRow(0, d.pair(0), d.pair(2), f64x2(1, 0), f64x2(0, 0)));
  inline.always(setRow(1, f64x2(d[1], d[5]), d.pair(6), f64x2(0, 1), f64x2(0, 0)));
  inline.always(setRow(2, f64x2(d[2], d[6]), d.pair(10), f64x2(0, 0), f64x2(1, 0)));
  inline.always(setRow(3, f64x2(d[3], d[7]), f64x2(d[11], d[15]), f64x2(0, 0), f64x2(0, 1)));
}

function setRow(row: i32, a: v128, b: v128, c: v128, d: v128): void {
  order[row] = row;
  work.setPair(8 * row, a);
  work.setPair(8 * row + 2, b);
  work.setPair(8 * row + 4, c);
  work.setPair(8 * row + 6, d);
}

/** Writes this row of G, and returns its pivot's inverse. */
function eliminate(step: i32, block: Doubles, inversePivots: Doubles): f64 {
  const p = step === 3 ? order[3] : inline.always(choosePivot(step));
  const row = work.from(8 * p);
  const inverse = 1 / row[p];
  inversePivots[step] = inverse;
  block[step] = row[4];
  block[step + 4] = row[5];
  block[step + 8] = row[6];
  block[step + 12] = row[7];
  for (let later = step + 1; later < 4; later++) {
    inline.always(addRow(work.from(8 * order[later]), row, -row[order[later]] * inverse));
  }
  return inverse;
}

/** Returns the next pivot, and drops it from `order`. If the largest entry is off the diagonal, it adds two unknowns. */
function choosePivot(step: i32): i32 {
  // Sizes are compared as integers, with the place in their last bits: a branch here could not be predicted.
  let best: i64 = 5 * step;
  for (let a = step; a < 4; a++) {
    const row = work.from(8 * order[a]);
    for (let b = step; b <= a; b++) {
      const size = abs(row[order[b]]) * (a === b ? 1 : SAFE_DIAGONAL);
      best = max(best, (reinterpret<i64>(size) & ~15) | (4 * a + b));
    }
  }
  const first = (i32(best) >> 2) & 3;
  const p = order[first];
  const q = order[i32(best) & 3];
  if (p !== q) {
    inline.always(addRow(work.from(8 * p), work.from(8 * q), 1));
    work[9 * p] += work[8 * p + q];
    for (let row = 0; row < 4; row++) work[8 * row + p] = work[8 * p + row];
  }
  order[first] = order[step];
  return p;
}

function addRow(to: Doubles, from: Doubles, factor: f64): void {
  const times = f64x2.splat(factor);
  to.setPair(0, f64x2.add(to.pair(0), f64x2.mul(times, from.pair(0))));
  to.setPair(2, f64x2.add(to.pair(2), f64x2.mul(times, from.pair(2))));
  to.setPair(4, f64x2.add(to.pair(4), f64x2.mul(times, from.pair(4))));
  to.setPair(6, f64x2.add(to.pair(6), f64x2.mul(times, from.pair(6))));
}
