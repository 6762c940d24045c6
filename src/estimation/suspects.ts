import type { EstimationProblem } from './problem.js';
import type { Steadiness } from './steadiness.js';
import type { BadMeasurement } from './types.js';

export interface Suspect {
  readonly row: number;
  readonly cause: BadMeasurement['cause'];
  /** Its normalised residual over the threshold. */
  readonly score: number;
  /** See ALIBI. */
  readonly alibi: number;
}

/**
 * Of rows that explain a misfit equally well, the one with the least alibi is blamed. A reading that has just jumped by
 * its error has less than `jumped`.
 */
const ALIBI = { jumped: 0.3, frozen: 0.5, guessedLoad: 0.9, meter: 1, readBack: 2, assumption: 3 };
/** The shares of the highest score that cannot be told from it, and that suffice for a reading that has jumped. */
const TIE = 0.95;
const NEAR_TIE = 0.7;
/** The shares of the threshold by which the others must move from a meter that is steady, or has stalled. */
const STEADY_SHARE = 0.7;
const STALLED_SHARE = 0.4;
/** And never by fewer of its own standard deviations than this. */
const LEAST_MOVE = 3;
/** Rows with a rough score above this are tested exactly, from the top, until a few have passed. */
const ROUGH_SCORE = 0.65;
const MAX_EXACT_TESTS = 16;
const PASSED_TESTS = 4;
const FRESH_SAMPLES = 8;
const REMEMBERED_SAMPLES = 16;
/** The samples are dropped when the degrees of freedom change by this share. */
const OUTDATING_CHANGE = 0.05;
/** A row with less redundancy than this is critical: nothing else can tell that it is wrong. */
const LEAST_REDUNDANCY = 1e-7;
/** The meters' noise is judged from at least this many, each with at least this redundancy. */
const NOISE_WITNESSES = { count: 30, redundancy: 0.2 };
/** The median size of a standard normal variable. */
const NORMAL_MEDIAN = 0.6745;

/** Finds the row of a fit that is most likely wrong, by its normalised residual r / √(σ² − h·P·hᵀ). */
export class Suspects {
  /** The one set, raised where most meters are noisier than stated. */
  threshold: number;
  /** For each row, what was expected of it before this frame. */
  readonly expected: Float64Array;
  readonly #problem: EstimationProblem;
  readonly #steadiness: Steadiness;
  readonly #statedThreshold: number;
  readonly #maxNoise: number;
  readonly #redundancy: Float64Array;
  /** How many samples `#redundancy` is the mean of, and the fit's degrees of freedom when they were taken. */
  #samples = 0;
  #freedom = 0;

  constructor(problem: EstimationProblem, steadiness: Steadiness, threshold: number, maxNoise: number) {
    this.#problem = problem;
    this.#steadiness = steadiness;
    this.threshold = this.#statedThreshold = threshold;
    this.#maxNoise = maxNoise;
    this.#redundancy = new Float64Array(problem.fit.target.length);
    this.expected = new Float64Array(problem.fit.target.length);
  }

  findWorst(): Suspect | undefined {
    const { sum, freedom } = this.#problem.fit.misfit();
    if (Math.abs(freedom - this.#freedom) > OUTDATING_CHANGE * freedom) this.#samples = 0;
    this.threshold = this.#statedThreshold;
    // No normalised residual can be above the root of the whole sum.
    if (!(sum > (STALLED_SHARE * this.threshold) ** 2)) return undefined;
    // The redundancies change slowly, so those of earlier cycles tell whether all is well. A culprit needs fresh ones.
    if (this.#samples > 0) {
      this.#sample();
      if (this.#testAll().length === 0) return undefined;
    }
    this.#redundancy.fill(0);
    for (this.#samples = 0; this.#samples < FRESH_SAMPLES; ) this.#sample();
    this.#freedom = freedom;
    this.threshold *= this.#noiseLevel();
    const suspects = this.#testAll();
    if (suspects.length > 0) this.#samples = 0;
    const highest = Math.max(...suspects.map(({ score }) => score));
    const culprits = suspects.filter(({ score, alibi }) => score >= (alibi < ALIBI.jumped ? NEAR_TIE : TIE) * highest);
    const rank = ({ alibi }: Suspect): number => (alibi < ALIBI.jumped ? 0 : alibi);
    return culprits.sort((a, b) => rank(a) - rank(b) || b.score - a.score)[0];
  }

  /** Drops the samples, as when they came from a fit that failed. */
  forget(): void {
    this.#samples = 0;
  }

  #sample(): void {
    this.#samples = Math.min(this.#samples + 1, REMEMBERED_SAMPLES);
    this.#problem.fit.sampleRedundancy(this.#redundancy, 1 / this.#samples);
  }

  /** How many times noisier than stated the meters are, going by the median, which a few wrong ones do not move. */
  #noiseLevel(): number {
    const { fit, firstMeterRow } = this.#problem;
    const scores: number[] = [];
    for (let row = firstMeterRow; row < fit.target.length; row++) {
      const redundancy = this.#redundancy[row];
      if (fit.counts(row) && redundancy > NOISE_WITNESSES.redundancy) scores.push(this.#score(row, redundancy));
    }
    if (scores.length < NOISE_WITNESSES.count) return 1;
    const median = Float64Array.from(scores).sort()[scores.length >> 1] * this.threshold;
    return Math.max(1, Math.min(this.#maxNoise, median / NORMAL_MEDIAN));
  }

  /** Each sort of row is ranked apart, so that many of one cannot crowd out another. */
  #testAll(): Suspect[] {
    const { fit, firstMeterRow } = this.#problem;
    const roughScore = (row: number): number => (fit.counts(row) ? this.#score(row, this.#redundancy[row]) : 0);
    const assumed: number[] = [];
    const metered: number[] = [];
    for (let row = 0; row < fit.target.length; row++) {
      if (roughScore(row) > ROUGH_SCORE) (row < firstMeterRow ? assumed : metered).push(row);
    }
    const stalled = [...this.#steadiness.stalled].filter((row) => roughScore(row) > ROUGH_SCORE * STALLED_SHARE);
    return [assumed, metered, stalled].flatMap((rows) =>
      this.#test(rows.sort((a, b) => roughScore(b) - roughScore(a))),
    );
  }

  #test(rows: readonly number[]): Suspect[] {
    const suspects: Suspect[] = [];
    let passed = 0;
    for (const row of rows.slice(0, MAX_EXACT_TESTS)) {
      const suspect = this.#testExactly(row);
      if (suspect) suspects.push(suspect);
      else if (++passed === PASSED_TESTS) break;
    }
    return suspects;
  }

  #testExactly(row: number): Suspect | undefined {
    const problem = this.#problem;
    const { fit } = problem;
    const redundancy = 1 - fit.varianceOf(row) / fit.sigma[row] ** 2;
    const residual = fit.target[row] - fit.value[row];
    const score = this.#score(row, redundancy);
    const driftShare = Math.min(1, this.#steadiness.drift(row) / Math.abs(residual));
    const hasStopped = driftShare > 1 / 2 && this.#steadiness.hasVaried(row);
    const hasMoved =
      driftShare * score > (this.#steadiness.stalled.has(row) ? STALLED_SHARE : STEADY_SHARE) &&
      driftShare * Math.abs(residual) > LEAST_MOVE * fit.sigma[row] * redundancy;
    // Much comes to rest at zero, as solar does at night, so that value needs the full evidence.
    if (!(score > 1 || (hasStopped && hasMoved && fit.target[row] !== 0))) return undefined;
    const cause = hasStopped || (driftShare > 1 / 2 && fit.target[row] !== 0) ? 'frozen' : 'gross-error';
    const isMeter = row >= problem.firstMeterRow;
    if (problem.pseudo.isLoadRow(row)) return { row, cause, score, alibi: ALIBI.guessedLoad };
    if (!isMeter && problem.deviceAt(row) < 0) return { row, cause, score, alibi: ALIBI.assumption };
    // What the other rows make of it differs from its value by residual / redundancy.
    const unlikeJump = Math.abs(((fit.target[row] - this.expected[row]) * redundancy) / residual - 1);
    const usual = hasStopped ? ALIBI.frozen : isMeter ? ALIBI.meter : ALIBI.readBack;
    return { row, cause, score, alibi: unlikeJump < Math.min(usual, ALIBI.meter) ? unlikeJump : usual };
  }

  #score(row: number, redundancy: number): number {
    if (!(redundancy > LEAST_REDUNDANCY)) return 0;
    const { target, value, sigma } = this.#problem.fit;
    return Math.abs(target[row] - value[row]) / (this.threshold * sigma[row] * Math.sqrt(redundancy));
  }
}
