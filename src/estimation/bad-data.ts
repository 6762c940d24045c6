import type { EstimationProblem } from './problem.js';
import { Steadiness } from './steadiness.js';
import { type Suspect, Suspects } from './suspects.js';
import type { BadMeasurement, EstimatorOptions } from './types.js';

type Cause = BadMeasurement['cause'];

const MAX_NEW_PER_CYCLE = 12;
/** An element's admittance that is off by this share distorts the residuals about it. */
const BENT = 0.25;
/** How near a row must come back, as a share of the threshold. */
const RETURN_SHARE: Record<Cause, number> = { 'gross-error': 0.7, frozen: 0.2 };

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
  readonly #startSides: Int8Array;
  #hasFitted = false;

  constructor(problem: EstimationProblem, { badDataThreshold, maxFitIndex }: EstimatorOptions) {
    this.#problem = problem;
    this.#steadiness = new Steadiness(problem);
    this.#suspects = new Suspects(problem, this.#steadiness, badDataThreshold, maxFitIndex);
    this.#start = problem.fit.x.slice();
    this.#startSides = problem.regulators.side.slice();
  }

  /** Fits the problem without its wrong rows. False if no fit was found. */
  run(isNewFrame: boolean): boolean {
    const problem = this.#problem;
    const { fit } = problem;
    this.#start.set(fit.x);
    this.#startSides.set(problem.regulators.side);
    if (!this.#hasFitted) problem.guessValues(this.#suspects.expected);
    const readmitted = new Set<number>();
    this.isComplete = true;
    for (let found = 0; ; ) {
      const converged = problem.solve();
      if (converged && this.#readmit(readmitted)) continue;
      let worst = converged ? this.#suspects.findWorst() : undefined;
      if (converged && (!worst || found === MAX_NEW_PER_CYCLE)) {
        this.isComplete = !worst;
        this.#hasFitted = true;
        this.#suspects.expected.set(fit.value);
        if (isNewFrame) this.#steadiness.note();
        return true;
      }
      // A large error can leave no fit at all, or bend an element until it fits. Linearised, it still stands out.
      if (!worst || problem.findElementOffBy(BENT) >= 0) {
        const linear = this.#findWorstLinearised();
        if (!worst || (linear && (problem.meterAt(linear.row) || problem.deviceAt(linear.row) >= 0))) worst = linear;
      }
      if (!worst || found++ === MAX_NEW_PER_CYCLE) return false;
      this.omitted.set(worst.row, worst.cause);
      fit.omitted[worst.row] = 1;
    }
  }

  /** Takes every row back, so that a wrong diagnosis does not outlast its cycle. */
  forget(): void {
    this.omitted.clear();
    this.#problem.fit.omitted.fill(0);
  }

  #findWorstLinearised(): Suspect | undefined {
    const problem = this.#problem;
    problem.fit.x.set(this.#start);
    problem.regulators.side.set(this.#startSides);
    problem.assume();
    problem.fit.fitLinearised();
    const worst = this.#suspects.findWorst();
    this.#suspects.forget();
    return worst;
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
