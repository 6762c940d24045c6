import { SINGULAR } from '../sparse/block-pivot.js';
import { type KktLayout, layOutKkt } from './kkt-layout.js';
import type { Derivatives, Structure } from './problem.js';

/**
 * The reduced Newton system, (4.20) and (4.21) of the paper:
 *
 *     ⎡ H + CᵀWC + δI   Jᵀ ⎤ ⎡ Δx ⎤   ⎡ a ⎤
 *     ⎣ J               0  ⎦ ⎣ Δy ⎦ = ⎣ b ⎦
 *
 * J and C are the Jacobians of the equalities and the rows, and W is diagonal. Local variables are eliminated first,
 * which leaves a matrix of 4×4 blocks. Nothing is allocated after construction.
 */
export class KktSystem {
  readonly #structure: Structure;
  readonly #layout: KktLayout;
  /** 1 / pivot of each local variable, and 0 for a fixed one. */
  readonly #localInverse: Float64Array;
  readonly #vector: Float64Array;

  constructor(structure: Structure) {
    this.#structure = structure;
    this.#layout = layOutKkt(structure);
    this.#localInverse = new Float64Array(structure.variables - 2 * structure.blocks);
    this.#vector = new Float64Array(structure.variables + 2 * structure.blocks);
  }

  /** True if the matrix has the inertia of a minimum: one negative eigenvalue for each equality, and no zero. */
  factor(derivatives: Derivatives, rowWeights: Float64Array, delta: number): boolean {
    const { ldl, diagonalTarget, hessianTarget, jacobianTarget, rowProducts } = this.#layout;
    const m = ldl.values;
    m.fill(0);
    for (let j = 0; j < diagonalTarget.length; j++) m[diagonalTarget[j]] = delta;
    scatter(m, hessianTarget, derivatives.hessian);
    scatter(m, jacobianTarget, derivatives.equalityJacobian);
    const { start } = this.#structure.rowJacobian;
    for (let r = 0; r < rowWeights.length; r++) {
      if (rowWeights[r] === 0) continue;
      addProduct(
        m,
        rowProducts.target,
        rowProducts.start[r],
        rowWeights[r],
        derivatives.rowJacobian,
        start[r],
        start[r + 1],
      );
    }
    const localNegatives = this.#eliminateLocals(derivatives.fixed);
    const blockNegatives = ldl.factor();
    return blockNegatives !== SINGULAR && localNegatives + blockNegatives === 2 * this.#structure.blocks;
  }

  /** Replaces a by Δx and b by Δy, with the last factors. */
  solve(a: Float64Array, b: Float64Array): void {
    const { ldl, variableIndex, equalityIndex } = this.#layout;
    const vector = this.#vector;
    for (let j = 0; j < variableIndex.length; j++) vector[variableIndex[j]] = a[j];
    for (let i = 0; i < equalityIndex.length; i++) vector[equalityIndex[i]] = b[i];
    this.#condense();
    ldl.solve(vector);
    this.#recoverLocals();
    for (let j = 0; j < variableIndex.length; j++) a[j] = vector[variableIndex[j]];
    for (let i = 0; i < equalityIndex.length; i++) b[i] = vector[equalityIndex[i]];
  }

  /** Subtracts c·cᵀ / d for each local variable's column c and pivot d. Returns the count of negative pivots. */
  #eliminateLocals(fixed: Uint8Array): number {
    const { ldl, diagonalTarget, couplings, couplingOffset, couplingProducts } = this.#layout;
    const m = ldl.values;
    const inverse = this.#localInverse;
    const first = 2 * this.#structure.blocks;
    let negatives = 0;
    for (let local = 0; local < inverse.length; local++) {
      inverse[local] = fixed[first + local] ? 0 : 1 / m[diagonalTarget[first + local]];
      if (inverse[local] === 0) continue;
      if (inverse[local] < 0) negatives++;
      const from = couplingOffset + couplings.start[local];
      const to = couplingOffset + couplings.start[local + 1];
      addProduct(m, couplingProducts.target, couplingProducts.start[local], -inverse[local], m, from, to);
    }
    return negatives;
  }

  #condense(): void {
    const { ldl, couplings, couplingOffset } = this.#layout;
    const { start, column } = couplings;
    const m = ldl.values;
    const vector = this.#vector;
    const inverse = this.#localInverse;
    const first = 4 * this.#structure.blocks;
    for (let local = 0; local < inverse.length; local++) {
      if (inverse[local] === 0) continue;
      const share = vector[first + local] * inverse[local];
      for (let k = start[local]; k < start[local + 1]; k++) vector[column[k]] -= m[couplingOffset + k] * share;
    }
  }

  #recoverLocals(): void {
    const { ldl, couplings, couplingOffset } = this.#layout;
    const { start, column } = couplings;
    const m = ldl.values;
    const vector = this.#vector;
    const inverse = this.#localInverse;
    const first = 4 * this.#structure.blocks;
    for (let local = 0; local < inverse.length; local++) {
      let rest = vector[first + local];
      for (let k = start[local]; k < start[local + 1]; k++) rest -= m[couplingOffset + k] * vector[column[k]];
      vector[first + local] = rest * inverse[local];
    }
  }
}

function scatter(m: Float64Array, target: Int32Array, values: Float64Array): void {
  for (let k = 0; k < target.length; k++) m[target[k]] += values[k];
}

/** Adds the lower triangle of weight · v·vᵀ, for v = values[from … to), at the targets from `next`. */
function addProduct(
  m: Float64Array,
  target: Int32Array,
  next: number,
  weight: number,
  values: Float64Array,
  from: number,
  to: number,
): void {
  for (let a = from; a < to; a++) {
    const scaled = weight * values[a];
    for (let b = from; b <= a; b++) m[target[next++]] += scaled * values[b];
  }
}
