import type { EstimationProblem } from './problem.js';
import type { BadMeasurement } from './types.js';

type Cause = BadMeasurement['cause'];

interface Suspect {
  readonly row: number;
  readonly cause: Cause;
  /** Its normalised residual over the threshold. */
  readonly score: number;
  /** From 0, for a meter that has just jumped by its error, to 1 or more for one that shows no sign of a fault. */
  readonly alibi: number;
}

const MAX_NEW_PER_CYCLE = 12;
/** Rows with a rough score above `ROUGH_SCORE` are tested exactly, from the top, until a few have passed. */
const MAX_EXACT_TESTS = 16;
const PASSED_TESTS = 4;
const ROUGH_SCORE = 0.65;
const FRESH_SAMPLES = 8;
const REMEMBERED_SAMPLES = 16;
/** A row with less redundancy than this is critical: nothing else can tell that it is wrong. */
const LEAST_REDUNDANCY = 1e-6;
/** The shares of the highest score that cannot be told from it, and that suffice for a meter with no alibi. */
const TIE = 0.95;
const NEAR_TIE = 0.7;
const NO_ALIBI = 0.3;
const FROZEN_ALIBI = 0.5;
/** Shares of the threshold: how far the others must move from a steady value, and how near a row must come back. */
const FROZEN_SHARE = 0.7;
const RETURN_SHARE: Record<Cause, number> = { 'gross-error': 0.7, frozen: 0.3 };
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
  /** How many samples `#redundancy` is the mean of. 0 once the rows that count have changed. */
  #samples = 0;
  #counted = 0;
  /** Each row's value less the starting point's. */
  readonly #surprise: Float64Array;
  /** For each row: the value that it has kept, for how many frames, and its residual when it took that value. */
  readonly #keptValue: Float64Array;
  readonly #keptFrames: Int32Array;
  readonly #firstResidual: Float64Array;
  /** 1 for each row that has been seen to change. */
  readonly #hasVaried: Uint8Array;

  constructor(problem: EstimationProblem, threshold: number) {
    const rows = problem.fit.target.length;
    this.#problem = problem;
    this.#threshold = threshold;
    this.#redundancy = new Float64Array(rows);
    this.#surprise = new Float64Array(rows);
    this.#keptValue = new Float64Array(rows).fill(Number.NaN);
    this.#keptFrames = new Int32Array(rows);
    this.#firstResidual = new Float64Array(rows);
    this.#hasVaried = new Uint8Array(rows);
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
      this.#samples = 0;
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
    const testAll = (): Suspect[] => [...this.#test(0, firstMeterRow), ...this.#test(firstMeterRow, fit.target.length)];

    const { sum, freedom } = fit.misfit();
    if (freedom !== this.#counted) this.#samples = 0;
    this.#counted = freedom;
    // No normalised residual can be above the root of the whole sum.
    if (!(sum > (FROZEN_SHARE * this.#threshold) ** 2)) return undefined;
    // The redundancies change slowly, so those of earlier cycles tell whether all is well. A culprit needs fresh ones.
    if (this.#samples > 0) {
      this.#sample();
      if (testAll().length === 0) return undefined;
    }
    for (this.#samples = 0; this.#samples < FRESH_SAMPLES; ) this.#sample();
    const suspects = testAll();
    const highest = Math.max(...suspects.map(({ score }) => score));
    const culprits = suspects.filter(({ score, alibi }) => score >= (alibi < NO_ALIBI ? NEAR_TIE : TIE) * highest);
    const rank = ({ alibi }: Suspect): number => (alibi < NO_ALIBI ? 0 : alibi);
    return culprits.sort((a, b) => rank(a) - rank(b) || b.score - a.score)[0];
  }

  #sample(): void {
    this.#samples = Math.min(this.#samples + 1, REMEMBERED_SAMPLES);
    this.#problem.fit.sampleRedundancy(this.#redundancy, 1 / this.#samples);
  }

  /** The rows in a range that fail the exact test, out of those with the highest rough scores. */
  #test(from: number, to: number): Suspect[] {
    const { fit } = this.#problem;
    const rough: { row: number; score: number }[] = [];
    for (let row = from; row < to; row++) {
      if (!fit.counts(row)) continue;
      const score = this.#score(row, this.#redundancy[row]);
      if (score > ROUGH_SCORE) rough.push({ row, score });
    }
    rough.sort((a, b) => b.score - a.score);
    const suspects: Suspect[] = [];
    let passed = 0;
    for (const { row } of rough.slice(0, MAX_EXACT_TESTS)) {
      const suspect = this.#testExactly(row);
      if (suspect) suspects.push(suspect);
      else if (++passed === PASSED_TESTS) break;
    }
    return suspects;
  }

  #testExactly(row: number): Suspect | undefined {
    const { fit, firstMeterRow } = this.#problem;
    const redundancy = 1 - fit.varianceOf(row) / fit.sigma[row] ** 2;
    const residual = fit.target[row] - fit.value[row];
    const score = this.#score(row, redundancy);
    const driftShare = Math.min(1, this.#drift(row) / Math.abs(residual));
    const isFrozen = driftShare > 1 / 2 && (this.#hasVaried[row] === 1 || fit.target[row] !== 0);
    const hasStopped = isFrozen && this.#hasVaried[row] === 1;
    if (!(score > 1 || (hasStopped && driftShare * score > FROZEN_SHARE))) return undefined;
    // What the other rows make of it differs from its value by residual / redundancy.
    const unlikeJump = Math.min(1, Math.abs((this.#surprise[row] * redundancy) / residual - 1));
    const alibi = row < firstMeterRow ? 2 : Math.min(unlikeJump, hasStopped ? FROZEN_ALIBI : 1);
    return { row, cause: isFrozen ? 'frozen' : 'gross-error', score, alibi };
  }

  #score(row: number, redundancy: number): number {
    if (!(redundancy > LEAST_REDUNDANCY)) return 0;
    const { target, value, sigma } = this.#problem.fit;
    return Math.abs(target[row] - value[row]) / (this.#threshold * sigma[row] * Math.sqrt(redundancy));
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
      if (!Number.isNaN(this.#keptValue[row])) this.#hasVaried[row] = 1;
      this.#keptValue[row] = fit.target[row];
      this.#keptFrames[row] = 0;
      this.#firstResidual[row] = fit.target[row] - fit.value[row];
    }
  }
}
