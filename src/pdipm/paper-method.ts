import { InteriorPoint } from './interior-point.js';
import type { Iterate } from './iterate.js';
import { startCold, startWarm } from './starts.js';

/** The paper's σ, ζ, ε₁ and ε₂. */
const CENTRING = 0.15;
const TO_BOUNDARY = 0.9995;
const RESIDUAL_TOLERANCE = 1e-4;
const CHANGE_TOLERANCE = 1e-6;
/** The gap that a warm start is lifted to. With no corrector, it needs more room than the default method. */
const WARM_GAP = 1e-4;

/** The method of Mataifa, Krishnamurthy and Kriger: one Newton step on (4.20) an iteration, and then a load flow. */
export class PaperMethod extends InteriorPoint {
  #lastObjective = Infinity;

  protected start(iterate: Iterate, warm: boolean): void {
    const { sides, problem } = this;
    this.#lastObjective = Infinity;
    if (warm) startWarm(sides, problem, WARM_GAP / sides.pairs);
    else startCold(sides, problem, 1 / sides.pairs);
    this.step.restore(iterate);
  }

  /** (4.32) to (4.35). */
  protected isConverged({ x, y, rowMultipliers }: Iterate, primalResidual: number): boolean {
    const { objective } = this;
    const change = Math.abs(objective - this.#lastObjective) / (1 + Math.abs(objective));
    const size = 1 + x.reduce((most, value) => Math.max(most, Math.abs(value)), 0) + norm(y) + norm(rowMultipliers);
    this.#lastObjective = objective;
    return (
      Math.max(primalResidual, this.step.dualResidual / size) <= RESIDUAL_TOLERANCE &&
      Math.max(change, this.#mu()) <= CHANGE_TOLERANCE
    );
  }

  protected advance(iterate: Iterate): boolean {
    const { step, sides } = this;
    if (!step.factor(iterate, 0)) return false;
    sides.aim(this.#mu(), 0);
    step.solve();
    step.take(iterate, Math.min(1, TO_BOUNDARY * sides.primalReach), Math.min(1, TO_BOUNDARY * sides.dualReach));
    step.restore(iterate);
    return true;
  }

  /** (4.31), for m equalities and p inequalities. */
  #mu(): number {
    return (CENTRING * this.sides.gap) / (2 * (this.problem.equalities.length + this.sides.count));
  }
}

function norm(values: Float64Array): number {
  return Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));
}
