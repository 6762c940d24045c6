import type { EstimationProblem } from './problem.js';
import { Steadiness } from './steadiness.js';
import { Suspects } from './suspects.js';
import type { BadMeasurement, EstimatorOptions } from './types.js';

type Cause = BadMeasurement['cause'];

const MAX_NEW_PER_CYCLE = 12;
/** How near a row must come back, as a share of the threshold. */
const RETURN_SHARE: Record<Cause, number> = { 'gross-error': 0.7, frozen: 0.3 };

/**
 * Leaves out wrong rows one at a time. An assumption can be the wrong one too, and is then dropped in the same way.
 * A row stays out, from cycle to cycle, until it agrees again.
 */
export class BadDataSearch {
  readonly omitted = new Map<number, Cause>();
  /** False if the last search ran out of rounds. */
  isComplete = true;
  readonly #problem: EstimationProblem;
  readonly #steadiness: Steadiness;
  readonly #suspects: Suspects;
  readonly #start: Float64Array;
  #hasFitted = false;

  constructor(problem: EstimationProblem, { badDataThreshold, maxFitIndex }: EstimatorOptions) {
    this.#problem = problem;
    this.#steadiness = new Steadiness(problem.fit, problem.firstMeterRow);
    this.#suspects = new Suspects(problem, this.#steadiness, badDataThreshold, maxFitIndex);
    this.#start = new Float64Array(problem.fit.x.length);
  }

  /** Fits the problem without its wrong rows. False if no fit was found. */
  run(isNewFrame: boolean): boolean {
    const problem = this.#problem;
    const { fit, regulators } = problem;
    const sides = regulators.side.slice();
    this.#start.set(fit.x);
    if (!this.#hasFitted) problem.guessValues(this.#suspects.expected);
    const readmitted = new Set<number>();
    for (let found = 0; ; ) {
      const converged = problem.solve();
      if (converged && this.#readmit(readmitted)) continue;
      if (!converged) {
        // An error can be so large that nothing fits it. The linearised problem still shows which it is.
        fit.x.set(this.#start);
        regulators.side.set(sides);
        problem.assume();
        fit.fitLinearised();
      }
      const worst = this.#suspects.findWorst();
      if (!worst || found++ === MAX_NEW_PER_CYCLE) {
        this.isComplete = !worst;
        this.#end(converged, isNewFrame);
        return converged;
      }
      this.omitted.set(worst.row, worst.cause);
      fit.omitted[worst.row] = 1;
    }
  }

  #end(converged: boolean, isNewFrame: boolean): void {
    const { fit } = this.#problem;
    if (!converged) {
      this.omitted.clear();
      fit.omitted.fill(0);
      return;
    }
    this.#hasFitted = true;
    this.#suspects.expected.set(fit.value);
    if (isNewFrame) this.#steadiness.note();
  }

  /** Takes back the rows that agree with the fit, each at most once a cycle. True if one of them counts. */
  #readmit(readmitted: Set<number>): boolean {
    const { fit } = this.#problem;
    let any = false;
    for (const [row, cause] of this.omitted) {
      if (readmitted.has(row)) continue;
      if (fit.isStated(row)) {
        const spread = Math.sqrt(fit.sigma[row] ** 2 + Math.max(0, fit.varianceOf(row)));
        const allowed = RETURN_SHARE[cause] * this.#suspects.threshold * spread;
        const hasThawed = cause === 'frozen' && this.#steadiness.hasJustChanged(row);
        if (!hasThawed && !(Math.abs(fit.target[row] - fit.value[row]) < allowed)) continue;
        any = true;
      }
      readmitted.add(row);
      this.omitted.delete(row);
      fit.omitted[row] = 0;
    }
    return any;
  }
}
