/** The loops of src/pdipm/kkt.ts. The arrays are those of `KktLayout`, and copies of the problem's own. */
import { Bytes, Doubles, Ints } from './arrays';
import { factorBlocks, solveBlocks } from './block-ldl';
import { SINGULAR } from './block-pivot';

declare const blocks: i32;
declare const variables: i32;
declare const rows: i32;
declare const matrixLength: i32;
declare const hessianLength: i32;
declare const jacobianLength: i32;

declare const variableIndex: Ints;
declare const equalityIndex: Ints;
declare const diagonalTarget: Ints;
declare const hessianTarget: Ints;
declare const jacobianTarget: Ints;
declare const jacobianRow: Ints;
declare const jacobianColumn: Ints;
declare const rowStart: Ints;
declare const rowIndex: Ints;
declare const rowProductStart: Ints;
declare const rowProductTarget: Ints;
declare const couplingStart: Ints;
declare const couplingIndex: Ints;
declare const couplingProductStart: Ints;
declare const couplingProductTarget: Ints;

declare const hessian: Doubles;
declare const equalityJacobian: Doubles;
declare const rowJacobian: Doubles;
declare const fixed: Bytes;
declare const gradientScale: Doubles;

declare const matrix: Doubles;
/** 1 / pivot of each local variable, and 0 for a fixed one. */
declare const localInverse: Doubles;
/** In the solver's order: the residuals of the optimality conditions, and what is being solved for. */
declare const residuals: Doubles;
declare const vector: Doubles;
/** Arguments and results, in the problem's order. */
declare const byVariable: Doubles;
declare const byEquality: Doubles;
declare const byRow: Doubles;

/** `byRow` holds W. Returns the number of negative eigenvalues, or SINGULAR. */
export function factor(delta: f64): i32 {
  matrix.clear(matrixLength);
  for (let j = 0; j < variables; j++) matrix[diagonalTarget[j]] = delta;
  for (let k = 0; k < hessianLength; k++) matrix[hessianTarget[k]] += hessian[k];
  for (let k = 0; k < jacobianLength; k++) matrix[jacobianTarget[k]] += equalityJacobian[k];
  for (let r = 0; r < rows; r++) {
    if (byRow[r] === 0) continue;
    inline.always(
      addProduct(rowProductTarget, rowProductStart[r], byRow[r], rowJacobian, rowStart[r], rowStart[r + 1]),
    );
  }
  const localNegatives = eliminateLocals();
  const blockNegatives = factorBlocks();
  return blockNegatives === SINGULAR ? SINGULAR : localNegatives + blockNegatives;
}

/** Subtracts c·cᵀ / d for each local variable's column c and pivot d. Returns the count of negative pivots. */
function eliminateLocals(): i32 {
  let negatives = 0;
  for (let local = 0, j = 2 * blocks; j < variables; local++, j++) {
    const inverse = fixed[j] ? 0 : 1 / matrix[diagonalTarget[j]];
    localInverse[local] = inverse;
    if (inverse === 0) continue;
    if (inverse < 0) negatives++;
    const from = couplingStart[local];
    const to = couplingStart[local + 1];
    inline.always(addProduct(couplingProductTarget, couplingProductStart[local], -inverse, couplings(), from, to));
  }
  return negatives;
}

/** The local variables' columns end the matrix. */
function couplings(): Doubles {
  return matrix.from(matrixLength - couplingStart[variables - 2 * blocks]);
}

/** Adds the lower triangle of weight · v·vᵀ, for v = values[from … to), at the targets from `first`. */
function addProduct(target: Ints, first: i32, weight: f64, values: Doubles, from: i32, to: i32): void {
  for (let a = from, next = first; a < to; a++) {
    const scaled = weight * values[a];
    for (let b = from; b <= a; b++, next++) matrix[target[next]] += scaled * values[b];
  }
}

/** Replaces `byVariable` and `byEquality` by the solution for them. */
export function solve(): void {
  for (let j = 0; j < variables; j++) vector[variableIndex[j]] = byVariable[j];
  for (let i = 0; i < 2 * blocks; i++) vector[equalityIndex[i]] = byEquality[i];
  solveVector();
  readSolution();
}

export function readSolution(): void {
  for (let j = 0; j < variables; j++) byVariable[j] = vector[variableIndex[j]];
  for (let i = 0; i < 2 * blocks; i++) byEquality[i] = vector[equalityIndex[i]];
}

function solveVector(): void {
  const locals = vector.from(4 * blocks);
  const count = variables - 2 * blocks;
  const columns = couplings();
  for (let local = 0; local < count; local++) {
    if (localInverse[local] === 0) continue;
    const share = locals[local] * localInverse[local];
    for (let k = couplingStart[local], end = couplingStart[local + 1]; k < end; k++) {
      vector[couplingIndex[k]] -= columns[k] * share;
    }
  }
  solveBlocks(vector);
  for (let local = 0; local < count; local++) {
    let rest = locals[local];
    for (let k = couplingStart[local], end = couplingStart[local + 1]; k < end; k++) {
      rest -= columns[k] * vector[couplingIndex[k]];
    }
    locals[local] = rest * localInverse[local];
  }
}

/**
 * From ∇f, y and z in `byVariable`, `byEquality` and `byRow`: leaves ∇L = ∇f + Jᵀy + Cᵀz in `byVariable`, and its negative
 * in `residuals`. Returns its largest scaled entry, or NaN if any is not finite.
 */
export function measureGradient(): f64 {
  for (let k = 0; k < jacobianLength; k++)
    byVariable[jacobianColumn[k]] += equalityJacobian[k] * byEquality[jacobianRow[k]];
  for (let j = 0; j < variables; j++) residuals[variableIndex[j]] = -byVariable[j];
  subtractRowTerms(residuals);
  let largest: f64 = 0;
  let sum: f64 = 0;
  for (let j = 0; j < variables; j++) {
    byVariable[j] = fixed[j] ? 0 : -residuals[variableIndex[j]];
    const size = abs(byVariable[j] * gradientScale[j]);
    if (size > largest) largest = size;
    sum += size;
  }
  return isFinite(sum) ? largest : NaN;
}

/** Takes g from `byEquality`, and 0 for ∇L. */
export function setEqualities(): void {
  residuals.clear(variables + 2 * blocks);
  for (let i = 0; i < 2 * blocks; i++) residuals[equalityIndex[i]] = -byEquality[i];
}

/** Solves for −(∇L + Cᵀ·`byRow`, g), and replaces `byRow` by C·Δx. */
export function solveStep(): void {
  vector.copyFrom(residuals, variables + 2 * blocks);
  subtractRowTerms(vector);
  solveVector();
  for (let r = 0; r < rows; r++) {
    let change: f64 = 0;
    for (let k = rowStart[r], end = rowStart[r + 1]; k < end; k++) change += rowJacobian[k] * vector[rowIndex[k]];
    byRow[r] = change;
  }
}

/** out ← out − Cᵀ·`byRow` */
function subtractRowTerms(out: Doubles): void {
  for (let r = 0; r < rows; r++) {
    const term = byRow[r];
    if (term === 0) continue;
    for (let k = rowStart[r], end = rowStart[r + 1]; k < end; k++) out[rowIndex[k]] -= rowJacobian[k] * term;
  }
}

/** The largest change of a block's variable in the last solution. */
export function longestMove(): f64 {
  let longest = f64x2.splat(0);
  for (let block = 0; block < blocks; block++) longest = f64x2.pmax(longest, f64x2.abs(vector.pair(4 * block)));
  return max(f64x2.extract_lane(longest, 0), f64x2.extract_lane(longest, 1));
}
