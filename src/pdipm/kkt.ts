import { startKernel } from '../sparse/kernel.js';
import { layOutKkt } from './kkt-layout.js';
import type { Derivatives, Problem, Structure } from './problem.js';

/** The functions of kernels/kkt.ts. */
interface Loops {
  factor(delta: number): number;
  solve(): void;
  measureGradient(): number;
  setEqualities(): void;
  solveStep(): void;
  longestMove(): number;
  readSolution(): void;
}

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
  /** Where `measure` and `readStep` leave their results, until the next call. */
  readonly byVariable: Float64Array;
  readonly byEquality: Float64Array;
  readonly #byRow: Float64Array;
  readonly #loops: Loops;
  readonly #derivatives: Derivatives;
  readonly #gradientScale: Float64Array;

  constructor(structure: Structure) {
    const { blocks, variables, hessian, equalityJacobian, rowJacobian } = structure;
    const rows = rowJacobian.start.length - 1;
    const layout = layOutKkt(structure);
    const { call, data } = startKernel('kkt', {
      ...layout,
      blocks,
      variables,
      rows,
      hessianLength: hessian.row.length,
      jacobianLength: equalityJacobian.row.length,
      jacobianRow: equalityJacobian.row,
      jacobianColumn: equalityJacobian.column,
      rowStart: rowJacobian.start,
      hessian: new Float64Array(hessian.row.length),
      equalityJacobian: new Float64Array(equalityJacobian.row.length),
      rowJacobian: new Float64Array(rowJacobian.column.length),
      fixed: new Uint8Array(variables),
      gradientScale: new Float64Array(variables),
      matrix: new Float64Array(layout.matrixLength),
      inversePivots: new Float64Array(4 * blocks),
      localInverse: new Float64Array(variables - 2 * blocks),
      residuals: new Float64Array(variables + 2 * blocks),
      vector: new Float64Array(variables + 2 * blocks),
      byVariable: new Float64Array(variables),
      byEquality: new Float64Array(2 * blocks),
      byRow: new Float64Array(rows),
    });
    this.#loops = call as Loops;
    this.#derivatives = data;
    this.#gradientScale = data.gradientScale;
    this.byVariable = data.byVariable;
    this.byEquality = data.byEquality;
    this.#byRow = data.byRow;
  }

  /** True if the matrix has the inertia of a minimum: one negative eigenvalue for each equality, and no zero. */
  factor(derivatives: Derivatives, rowWeights: Float64Array, delta: number): boolean {
    this.#loadJacobians(derivatives);
    this.#derivatives.hessian.set(derivatives.hessian);
    this.#byRow.set(rowWeights);
    return this.#loops.factor(delta) === this.byEquality.length;
  }

  /** Replaces a by Δx and b by Δy, with the last factors. */
  solve(a: Float64Array, b: Float64Array): void {
    this.byVariable.set(a);
    this.byEquality.set(b);
    this.#loops.solve();
    a.set(this.byVariable);
    b.set(this.byEquality);
  }

  /**
   * Takes the residuals for `solveStep`: g, and ∇L = ∇f + Jᵀy + Cᵀz, which it also leaves in `byVariable`. Returns the
   * largest scaled entry of ∇L, or NaN if any is not finite.
   */
  measure(problem: Problem, y: Float64Array, z: Float64Array): number {
    this.#loadJacobians(problem);
    this.#gradientScale.set(problem.gradientScale);
    this.setEqualities(problem.equalities);
    this.byVariable.set(problem.gradient);
    this.byEquality.set(y);
    this.#byRow.set(z);
    return this.#loops.measureGradient();
  }

  /** Takes g for `solveStep`, and 0 for ∇L. */
  setEqualities(equalities: Float64Array): void {
    this.byEquality.set(equalities);
    this.#loops.setEqualities();
  }

  /** Solves for a = −∇L − Cᵀ·`byRow` and b = −g, and replaces `byRow` by each row's change C·Δx. */
  solveStep(byRow: Float64Array): void {
    this.#byRow.set(byRow);
    this.#loops.solveStep();
    byRow.set(this.#byRow);
  }

  /** The largest change of a block's variable in the last step. */
  longestMove(): number {
    return this.#loops.longestMove();
  }

  /** Leaves the last step's Δx in `byVariable`, and its Δy in `byEquality`. */
  readStep(): void {
    this.#loops.readSolution();
  }

  #loadJacobians({ equalityJacobian, rowJacobian, fixed }: Derivatives): void {
    this.#derivatives.equalityJacobian.set(equalityJacobian);
    this.#derivatives.rowJacobian.set(rowJacobian);
    this.#derivatives.fixed.set(fixed);
  }
}
