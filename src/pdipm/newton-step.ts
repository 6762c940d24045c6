import { type Inequalities, T } from './inequalities.js';
import type { Iterate } from './iterate.js';
import { KktSystem } from './kkt.js';
import type { Problem } from './problem.js';

/** Always on the primal diagonal, so that a variable with no bound and no curvature still has a pivot. */
const LEAST_DELTA = T.delta ?? 1e-9;
const FIRST_CORRECTION = T.firstCorr ?? 1e-5;
const CORRECTION_GROWTH = 8;
const LARGEST_DELTA = 1e12;

/** The residuals of the optimality conditions at an iterate, and Newton's directions from there. */
export class NewtonStep {
  readonly dx: Float64Array;
  readonly dy: Float64Array;
  /** The largest scaled residual of the equalities, and of ∇L = 0, as last measured. */
  equalityResidual = 0;
  dualResidual = 0;
  /** What the last factorisation added to the primal diagonal to make its inertia right. */
  correction = 0;

  readonly #problem: Problem;
  readonly #sides: Inequalities;
  readonly #kkt: KktSystem;
  readonly lagrangianGradient: Float64Array;
  readonly #rowWeights: Float64Array;
  readonly #byRow: Float64Array;

  constructor(problem: Problem, sides: Inequalities) {
    const { structure } = problem;
    this.#problem = problem;
    this.#sides = sides;
    this.#kkt = new KktSystem(structure);
    this.dx = new Float64Array(structure.variables);
    this.dy = new Float64Array(2 * structure.blocks);
    this.lagrangianGradient = new Float64Array(structure.variables);
    this.#rowWeights = new Float64Array(problem.rows.length);
    this.#byRow = new Float64Array(problem.rows.length);
  }

  /** The problem must have been evaluated at the iterate. */
  measure({ y, rowMultipliers }: Iterate): void {
    const problem = this.#problem;
    const { row, column } = problem.structure.equalityJacobian;
    const { equalityJacobian, fixed } = problem;
    const gradient = this.lagrangianGradient;
    this.#sides.measure(rowMultipliers, this.#rowWeights);
    gradient.set(problem.gradient);
    for (let k = 0; k < row.length; k++) gradient[column[k]] += equalityJacobian[k] * y[row[k]];
    this.#addRowTerms(gradient, rowMultipliers);
    for (let j = y.length; j < gradient.length; j++) if (fixed[j]) gradient[j] = 0;
    this.equalityResidual = largestScaled(problem.equalities, problem.equalityScale);
    this.dualResidual = largestScaled(gradient, problem.gradientScale);
  }

  /** Factors the Newton system, convex enough that its direction leads to a minimum. False if that cannot be done. */
  factor({ y, rowMultipliers }: Iterate, damping: number, once = false): boolean {
    const problem = this.#problem;
    problem.evaluateHessian(y, rowMultipliers);
    this.damping = 0;
    return this.damp(damping, once ? Infinity : Math.max(FIRST_CORRECTION, this.correction / 3));
  }

  /** Factors again, with at least this damping. */
  damp(least: number, resumed = 0): boolean {
    const problem = this.#problem;
    const { penalty } = problem;
    const weights = this.#rowWeights;
    for (let damping = least; damping < LARGEST_DELTA; damping = Math.max(resumed, CORRECTION_GROWTH * damping)) {
      const added = damping - this.damping;
      for (let row = 0; added > 0 && row < weights.length; row++) {
        if (penalty[row] === Infinity && weights[row] > 0) weights[row] += added;
      }
      this.damping = damping;
      (globalThis as any).factors = ((globalThis as any).factors ?? 0) + 1;
      if (!this.#kkt.factor(problem, weights, LEAST_DELTA + (T.all ?? 1e-6) * damping)) continue;
      this.correction = damping > least ? damping : this.correction / (T.forget ?? 3);
      this.wasIndefinite = damping > least;
      return true;
    }
    return false;
  }
  damping = 0;
  wasIndefinite = false;

  /** Finds the direction that aims the products at μ; see `Inequalities.aim`. */
  solve(mu: number, secondOrder: number): void {
    this.#sides.aim(mu, secondOrder, this.#byRow);
    this.#solve();
  }

  lengthen(mu: number): boolean {
    const sides = this.#sides;
    const p = Math.min(1, sides.primalReach),
      d = Math.min(1, sides.dualReach);
    const dx = this.dx.slice(),
      dy = this.dy.slice(),
      prox = this.dampedGain;
    sides.save();
    sides.recentre(
      mu,
      Math.min(1, (T.gm ?? 1.5) * p + (T.ga ?? 0.2)),
      Math.min(1, (T.gm ?? 1.5) * d + (T.ga ?? 0.2)),
      this.#byRow,
    );
    this.#solve();
    if (Math.min(1, sides.primalReach) * Math.min(1, sides.dualReach) > 1.02 * p * d) return true;
    sides.undo();
    this.dx.set(dx);
    this.dy.set(dy);
    this.dampedGain = prox;
    return false;
  }
  dampedGain = 0;

  #solve(): void {
    (globalThis as any).solves = ((globalThis as any).solves ?? 0) + 1;
    const { dx, dy } = this;
    const { equalities, rowJacobian, structure } = this.#problem;
    const { start, column } = structure.rowJacobian;
    const byRow = this.#byRow;
    let squares = 0;
    dx.set(this.lagrangianGradient);
    this.#addRowTerms(dx, byRow);
    for (let j = 0; j < dx.length; j++) dx[j] = -dx[j];
    for (let i = 0; i < dy.length; i++) dy[i] = -equalities[i];
    this.#kkt.solve(dx, dy);
    for (let row = 0; row < byRow.length; row++) {
      let change = 0;
      for (let k = start[row]; k < start[row + 1]; k++) change += rowJacobian[k] * dx[column[k]];
      byRow[row] = change;
      if (this.#problem.penalty[row] === Infinity && this.#rowWeights[row] > 0)
        squares += Math.min(change * change, 0.01);
    }
    this.dampedGain = this.damping * squares;
    this.#sides.follow(byRow);
  }

  /** The largest change of a block's variable in the last direction. */
  longestMove(): number {
    const { dx, dy } = this;
    let longest = 0;
    for (let j = 0; j < dy.length; j++) if (!(Math.abs(dx[j]) <= longest)) longest = Math.abs(dx[j]);
    return longest;
  }

  take({ x, y }: Iterate, primal: number, dual: number): void {
    const { dx, dy } = this;
    for (let j = 0; j < x.length; j++) x[j] += primal * dx[j];
    for (let i = 0; i < y.length; i++) y[i] += dual * dy[i];
    this.#sides.step(primal, dual);
  }

  /** out ← out + Cᵀ·terms */
  #addRowTerms(out: Float64Array, terms: Float64Array): void {
    const { rowJacobian, structure } = this.#problem;
    const { start, column } = structure.rowJacobian;
    for (let row = 0; row < terms.length; row++) {
      const term = terms[row];
      if (term !== 0) for (let k = start[row]; k < start[row + 1]; k++) out[column[k]] += rowJacobian[k] * term;
    }
  }
}

/** NaN if any value is. */
export function largestScaled(values: Float64Array, scale: Float64Array): number {
  let largest = 0;
  let sum = 0;
  for (let k = 0; k < values.length; k++) {
    const size = Math.abs(values[k] * scale[k]);
    if (size > largest) largest = size;
    sum += size;
  }
  return sum < Infinity ? largest : Number.NaN;
}
