/** Returned for a singular or non-finite block. */
export const SINGULAR = -1;

/** A diagonal entry this large beside the others is a safe pivot. */
const SAFE_DIAGONAL = 0.25;

/** The part of the block that is still to be eliminated, and the row operations so far. */
const rest = new Float64Array(16);
const operations = new Float64Array(16);
const order = new Int32Array(4);

/**
 * Replaces the symmetric 4×4 block D at `at`, of which the lower triangle is read, by G with G·D·Gᵀ = Λ, and writes the
 * diagonal Λ⁻¹ from `to`. Returns the number of negative eigenvalues, or SINGULAR.
 *
 * This is elimination with complete pivoting, so G's entries stay small. An explicit D⁻¹ would not do: near a bound,
 * D and its neighbours hold a term of rank one and size w, and A·D⁻¹·Aᵀ would then be wrong by ε·w² and not ε·w.
 */
export function diagonalise(m: Float64Array, at: number, inversePivots: Float64Array, to: number): number {
  for (let row = 0; row < 4; row++) {
    order[row] = row;
    for (let column = 0; column <= row; column++) {
      rest[4 * row + column] = rest[4 * column + row] = m[at + 4 * row + column];
      operations[4 * row + column] = operations[4 * column + row] = row === column ? 1 : 0;
    }
  }
  let negatives = 0;
  for (let step = 0; step < 4; step++) {
    const p = 4 * choosePivot(step);
    const inverse = 1 / rest[p + (p >> 2)];
    if (inverse === 0 || !Number.isFinite(inverse)) return SINGULAR;
    if (inverse < 0) negatives++;
    inversePivots[to + step] = inverse;
    for (let k = 0; k < 4; k++) m[at + 4 * step + k] = operations[p + k];
    for (let later = step + 1; later < 4; later++) {
      const factor = -rest[p + order[later]] * inverse;
      addRow(4 * order[later], p, factor);
    }
  }
  return negatives;
}

/** Moves the next pivot to `order[step]`. Where the largest entry is off the diagonal, it first adds two unknowns. */
function choosePivot(step: number): number {
  let first = step;
  let second = step;
  let largest = 0;
  for (let a = step; a < 4; a++) {
    for (let b = step; b <= a; b++) {
      const size = Math.abs(rest[4 * order[a] + order[b]]) * (a === b ? 1 : SAFE_DIAGONAL);
      if (size <= largest) continue;
      largest = size;
      first = a;
      second = b;
    }
  }
  const p = order[first];
  const q = order[second];
  if (p !== q) {
    addRow(4 * p, 4 * q, 1);
    for (let row = 0; row < 16; row += 4) rest[row + p] += rest[row + q];
  }
  order[first] = order[step];
  order[step] = p;
  return p;
}

function addRow(to: number, from: number, factor: number): void {
  rest[to] += factor * rest[from];
  rest[to + 1] += factor * rest[from + 1];
  rest[to + 2] += factor * rest[from + 2];
  rest[to + 3] += factor * rest[from + 3];
  operations[to] += factor * operations[from];
  operations[to + 1] += factor * operations[from + 1];
  operations[to + 2] += factor * operations[from + 2];
  operations[to + 3] += factor * operations[from + 3];
}
