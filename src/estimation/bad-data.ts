import type { EstimationProblem } from './problem.js';
import type { BadMeasurement } from './types.js';

type Cause = BadMeasurement['cause'];

interface Suspect {
  readonly row: number;
  readonly cause: Cause;
  /** Its test statistic over the limit for it: above 1 is bad. */
  readonly score: number;
  /** Its value less what the other rows make of it. */
  readonly error: number;
}

const MAX_NEW_PER_CYCLE = 12;
/** How many rows of each sort are tested exactly, out of those whose rough score is above `ROUGH_SCORE`. */
const EXACT_TESTS = 5;
const ROUGH_SCORE = 0.6;
/** A row with less redundancy than this is critical: nothing else can tell that it is wrong. */
const LEAST_REDUNDANCY = 1e-6;
/** Scores within this share of the highest cannot be told from it. */
const TIE = 0.95;
/** Shares of the threshold: how far the others must move from a steady value, and how near a row must come back. */
const FROZEN_SHARE = 0.7;
const RETURN_SHARE: Record<Cause, number> = { 'gross-error': 0.6, frozen: 0.3 };
/** A value is steady once it has stayed the same through this many further frames. */
const STEADY_FRAMES = 2;

/**
 * Leaves out wrong rows one at a time, by the largest normalised residual r / √(σ² − h·P·hᵀ). An assumption can be the
 * wrong one too, and is then dropped in the same way. A row stays out, from cycle to cycle, until it agrees again.
 */
export class BadDataSearch {
  readonly omitted = new Map<number, Cause>();
  /** False if the last search ran out of rounds. */
  isComplete = true;
  readonly #problem: EstimationProblem;
  readonly #threshold: number;
  readonly #redundancy: Float64Array;
  /** Each row's value less the starting point's. */
  readonly #surprise: Float64Array;
  /** For each row: the value that it has kept, for how many frames, and its residual when it took that value. */
  readonly #keptValue: Float64Array;
  readonly #keptFrames: Int32Array;
  readonly #firstResidual: Float64Array;

  constructor(problem: EstimationProblem, threshold: number) {
    const rows = problem.fit.target.length;
    this.#problem = problem;
    this.#threshold = threshold;
    this.#redundancy = new Float64Array(rows);
    this.#surprise = new Float64Array(rows);
    this.#keptValue = new Float64Array(rows).fill(Number.NaN);
    this.#keptFrames = new Int32Array(rows);
    this.#firstResidual = new Float64Array(rows);
  }

  /** Fits the problem without its wrong rows. False if no fit was found. */
  run(isNewFrame: boolean): boolean {
    const problem = this.#problem;
    const { fit } = problem;
    const start = { x: fit.x.slice(), side: problem.regulators.side.slice() };
    for (let row = 0; row < fit.target.length; row++) this.#surprise[row] = fit.target[row] - fit.value[row];
    const readmitted = new Set<number>();
    this.isComplete = false;
    for (let found = 0; ; ) {
      const converged = problem.solve();
      if (converged && this.#readmit(readmitted)) continue;
      if (!converged) {
        // An error can be so large that nothing fits it. The linearised problem still shows which it is.
        fit.x.set(start.x);
        problem.regulators.side.set(start.side);
        problem.assume();
        fit.fitLinearised();
      }
      const worst = this.#findWorst();
      if (!worst || found++ === MAX_NEW_PER_CYCLE) {
        this.isComplete = !worst;
        if (converged && isNewFrame) this.#noteSteadyValues();
        if (!converged) this.forget();
        return converged;
      }
      this.omitted.set(worst.row, worst.cause);
      fit.omitted[worst.row] = 1;
    }
  }

  /** Takes every row back. */
  forget(): void {
    this.omitted.clear();
    this.#problem.fit.omitted.fill(0);
  }

  /** Takes back the rows that agree with the fit, each at most once a cycle. True if one of them counts. */
  #readmit(readmitted: Set<number>): boolean {
    const { fit } = this.#problem;
    let any = false;
    for (const [row, cause] of this.omitted) {
      if (readmitted.has(row)) continue;
      if (fit.isStated(row)) {
        const spread = Math.sqrt(fit.sigma[row] ** 2 + Math.max(0, fit.varianceOf(row)));
        const hasThawed = cause === 'frozen' && fit.target[row] !== this.#keptValue[row];
        const isNear = Math.abs(fit.target[row] - fit.value[row]) < RETURN_SHARE[cause] * this.#threshold * spread;
        if (!isNear && !hasThawed) continue;
        any = true;
      }
      readmitted.add(row);
      this.omitted.delete(row);
      fit.omitted[row] = 0;
    }
    return any;
  }

  #findWorst(): Suspect | undefined {
    const { fit, firstMeterRow } = this.#problem;
    // No normalised residual can be above the root of the whole sum.
    if (!(fit.misfit().sum > (FROZEN_SHARE * this.#threshold) ** 2)) return undefined;
    fit.sampleRedundancy(this.#redundancy);
    const suspects = [...this.#test(0, firstMeterRow), ...this.#test(firstMeterRow, fit.target.length)];
    const highest = Math.max(...suspects.map(({ score }) => score));
    if (!(highest > 1)) return undefined;
    const tied = suspects.filter(({ score }) => score > Math.max(1, TIE * highest));
    const meters = tied.filter(({ row }) => row >= firstMeterRow);
    if (meters.length === 0) return tied.find(({ score }) => score === highest);
    // Of meters that explain the misfit equally well, the wrong one has frozen, or has jumped by its error.
    const doubt = ({ row, cause, error }: Suspect): number =>
      cause === 'frozen' ? -1 : Math.abs(this.#surprise[row] / error - 1);
    return meters.reduce((best, suspect) => (doubt(suspect) < doubt(best) ? suspect : best));
  }

  /** The exact scores of the rows in a range whose rough scores are highest. */
  #test(from: number, to: number): Suspect[] {
    const { fit } = this.#problem;
    const rough: { row: number; score: number }[] = [];
    for (let row = from; row < to; row++) {
      if (!fit.counts(row)) continue;
      const score = this.#score(row, this.#redundancy[row]);
      if (score > ROUGH_SCORE) rough.push({ row, score });
    }
    return rough
      .sort((a, b) => b.score - a.score)
      .slice(0, EXACT_TESTS)
      .map(({ row }) => {
        const redundancy = 1 - fit.varianceOf(row) / fit.sigma[row] ** 2;
        const residual = fit.target[row] - fit.value[row];
        const cause = this.#drift(row) > Math.abs(residual) / 2 ? 'frozen' : 'gross-error';
        return { row, cause, score: this.#score(row, redundancy), error: residual / redundancy };
      });
  }

  #score(row: number, redundancy: number): number {
    if (!(redundancy > LEAST_REDUNDANCY)) return 0;
    const { target, value, sigma } = this.#problem.fit;
    const residual = Math.abs(target[row] - value[row]);
    const evidence = Math.max(residual, Math.min(residual, this.#drift(row)) / FROZEN_SHARE);
    return evidence / (this.#threshold * sigma[row] * Math.sqrt(redundancy));
  }

  /** How far the fit has moved from a meter while its value stayed the same. 0 unless it is steady. */
  #drift(row: number): number {
    const { target, value } = this.#problem.fit;
    if (target[row] !== this.#keptValue[row] || this.#keptFrames[row] + 1 < STEADY_FRAMES) return 0;
    return Math.abs(target[row] - value[row] - this.#firstResidual[row]);
  }

  #noteSteadyValues(): void {
    const { fit, firstMeterRow } = this.#problem;
    for (let row = firstMeterRow; row < fit.target.length; row++) {
      if (fit.target[row] === this.#keptValue[row]) {
        this.#keptFrames[row]++;
        continue;
      }
      this.#keptValue[row] = fit.target[row];
      this.#keptFrames[row] = 0;
      this.#firstResidual[row] = fit.target[row] - fit.value[row];
    }
  }
}
