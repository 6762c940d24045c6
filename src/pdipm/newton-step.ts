import { Damping } from './damping.js';
import type { Iterate } from './iterate.js';
import { KktSystem } from './kkt.js';
import type { Problem, Projection } from './problem.js';
import { Sides } from './sides.js';

/** Always on the primal diagonal, so that a variable with no bound and no curvature still has a pivot. */
const LEAST_DELTA = 1e-9;
/** The share of the damping that goes on every variable, in case the hard rows do not span the free directions. */
const DAMPING_OF_ALL = 1e-6;
/** A correction may use up half of a slack or a multiplier. */
const LEAST_CORRECTION_REACH = 2;
const DAMPING = { first: 1e-5, growth: 8, decay: 3, most: 1e14 };

/** The residuals of the optimality conditions at an iterate, and Newton's directions from there. */
export class NewtonStep {
  readonly sides: Sides;
  /** f at the point last evaluated, and the largest scaled residual of the equalities there. */
  objective = 0;
  equalityResidual = 0;
  /** The largest scaled residual of ∇L = 0, as last measured. */
  dualResidual = 0;
  readonly damping: Damping;
  /** The damping that a wrong inertia last called for, fading with each factorisation since. */
  neededDamping = 0;

  readonly #problem: Problem;
  readonly #projection: Projection | undefined;
  readonly #kkt: KktSystem;
  /** The last step's direction. */
  readonly #dx: Float64Array;
  /** The length of the primal step since the last restoration, if any. */
  #lastStep = 0;

  constructor(problem: Problem, projection?: Projection) {
    const { structure } = problem;
    this.#problem = problem;
    this.#projection = projection;
    this.sides = new Sides(problem);
    this.damping = new Damping(this.sides);
    this.#kkt = new KktSystem(structure);
    this.#dx = new Float64Array(structure.variables);
  }

  /** Evaluates the problem at the start of a run. */
  begin(iterate: Iterate, warm: boolean): void {
    if (!warm) iterate.clearDuals();
    this.sides.load(iterate);
    this.damping.shareEqually();
    this.neededDamping = this.#lastStep = 0;
    this.#evaluate(iterate);
  }

  measure({ y, rowMultipliers }: Iterate): void {
    this.sides.measure(rowMultipliers);
    this.dualResidual = this.#kkt.measure(this.#problem, y, rowMultipliers);
    this.damping.weight = 0;
  }

  /** Returns to g(x) = 0, with the multipliers that belong there, if the problem has a way to. `measure` must follow. */
  restore(iterate: Iterate): boolean {
    const projection = this.#projection;
    if (!projection) return false;
    const isRestored = projection.restore(iterate.x, this.#dx, this.#lastStep);
    this.#lastStep = 0;
    this.#evaluate(iterate);
    if (!isRestored) return false;
    this.measure(iterate);
    projection.correctMultipliers(this.#kkt.byVariable, iterate.y);
    return true;
  }

  /**
   * Factors the Newton system with at least this damping, and with more if it takes more to have the inertia of a
   * minimum, unless `once`. False if that fails. After `measure`, the damping can only rise.
   */
  factor({ y, rowMultipliers }: Iterate, least: number, once = false): boolean {
    const problem = this.#problem;
    const resumed = Math.max(DAMPING.first, this.neededDamping / DAMPING.decay);
    problem.evaluateHessian(y, rowMultipliers);
    for (let damping = least; damping < DAMPING.most; damping = Math.max(resumed, DAMPING.growth * damping)) {
      this.damping.raiseTo(damping);
      if (this.#kkt.factor(problem, this.sides.rowWeights, LEAST_DELTA + DAMPING_OF_ALL * damping)) {
        this.neededDamping = damping > least ? damping : this.neededDamping / DAMPING.decay;
        return true;
      }
      if (once) break;
    }
    return false;
  }

  /** Finds the direction for the products that the sides aim at. */
  solve(): void {
    this.sides.writeRowTerms();
    this.#kkt.solveStep(this.sides.byRow);
    this.sides.follow();
  }

  /** After a whole step: undoes what the constraints' curvature has left, with the same factors, if no bound is in the way. */
  correct(iterate: Iterate): void {
    const { sides } = this;
    sides.holdProducts();
    this.#kkt.setEqualities(this.#problem.equalities);
    this.solve();
    if (Math.min(sides.primalReach, sides.dualReach) >= LEAST_CORRECTION_REACH) this.take(iterate, 1, 1);
  }

  /** The largest change of a block's variable in the last direction. */
  longestMove(): number {
    return this.#kkt.longestMove();
  }

  /** Moves along the last direction, and evaluates the problem there. */
  take(iterate: Iterate, primal: number, dual: number): void {
    const { x, y } = iterate;
    const { byVariable: dx, byEquality: dy } = this.#kkt;
    this.#kkt.readStep();
    this.#dx.set(dx);
    for (let j = 0; j < x.length; j++) x[j] += primal * dx[j];
    for (let i = 0; i < y.length; i++) y[i] += dual * dy[i];
    this.sides.step(primal, dual);
    this.#lastStep = primal;
    this.#evaluate(iterate);
  }

  #evaluate({ x }: Iterate): void {
    const problem = this.#problem;
    this.objective = problem.evaluate(x);
    this.equalityResidual = largestScaled(problem.equalities, problem.equalityScale);
  }
}

/** NaN if any value is not finite. */
function largestScaled(values: Float64Array, scale: Float64Array): number {
  let largest = 0;
  let sum = 0;
  for (let k = 0; k < values.length; k++) {
    const size = Math.abs(values[k] * scale[k]);
    if (size > largest) largest = size;
    sum += size;
  }
  return sum < Infinity ? largest : Number.NaN;
}
