import { KktSystem } from '../pdipm/kkt.js';
import { toSparseRows } from '../pdipm/kkt-layout.js';
import type { Derivatives, SparseRows, Triplets } from '../pdipm/problem.js';

/** g(x) = 0, in the blocks that `KktSystem` asks for. The last blocks may have no equalities. */
export interface Constraints {
  readonly blocks: number;
  readonly variables: number;
  readonly entries: Triplets;
  readonly values: Float64Array;
  /** Fills `values`. `holdSegments` keeps piecewise functions on their present pieces. */
  evaluate(x: Float64Array, holdSegments: boolean): void;
  /** At the point last evaluated. */
  differentiate(x: Float64Array, slopes: Float64Array): void;
}

/** One quantity h(x) that is measured or assumed. It is evaluated after the constraints. */
export interface Row {
  readonly columns: readonly number[];
  /** Returns h, and writes its slope by each of `columns` from `at`. An angle takes the turn nearest `target`. */
  evaluate(x: Float64Array, slopes: Float64Array, at: number, target: number): number;
}

const MAX_ITERATIONS = 30;
const HOLD_SEGMENTS_FROM = 8;
/** The iteration ends when the next step would be below these: in the voltages, and in the rows' σ. */
const STEP_TOLERANCE = 1e-5;
const ROW_TOLERANCE = 0.05;
/** The next step is taken to shrink this many times less than the last did. */
const CAUTION = 3;
/** The factors serve for another step if the last was this short, and this much shorter than the one before. */
const SHORT_STEP = 0.02;
const GOOD_CONTRACTION = 0.25;
const LONGEST_STEP = 0.5;
/** An omitted row keeps this share of its weight, about its present value, in case nothing else fixes its variable. */
const OMITTED_WEIGHT = 1e-8;
const PROBE_SEED = 0x2545f491;

/**
 * Minimises Σ ((z − h(x)) / σ)² subject to g(x) = 0, by Gauss-Newton steps
 *
 *     ⎡ HᵀWH  Gᵀ ⎤ ⎡ Δx ⎤   ⎡ HᵀW·(z − h) ⎤
 *     ⎣ G     0  ⎦ ⎣ y  ⎦ = ⎣ −g          ⎦ ,    W = diag(1 / σ²).
 *
 * The top left of this matrix's inverse is P, the covariance of the estimate.
 */
export class LeastSquares {
  readonly x: Float64Array;
  /** z and σ of each row. An infinite σ turns it off. With a target of NaN it only damps the steps. */
  readonly target: Float64Array;
  readonly sigma: Float64Array;
  /** 1 for a row that is left out as wrong. */
  readonly omitted: Uint8Array;
  /** h of each row, after the last step. */
  readonly value: Float64Array;
  iterations = 0;
  readonly #constraints: Constraints;
  readonly #rows: readonly Row[];
  readonly #pattern: SparseRows;
  readonly #kkt: KktSystem;
  /** As they were when last factorised. */
  readonly #derivatives: Derivatives;
  readonly #weight: Float64Array;
  readonly #latestSlopes: Float64Array;
  readonly #step: Float64Array;
  readonly #multipliers: Float64Array;
  readonly #changes: Float64Array;
  readonly #residuals: Float64Array;
  #random = PROBE_SEED;

  constructor(constraints: Constraints, rows: readonly Row[]) {
    const { blocks, variables, entries, values } = constraints;
    // Each equality that a block lacks is made up: it holds a spare variable at 0.
    const spares = Int32Array.from({ length: 2 * blocks - values.length }, (_, k) => variables + k);
    const equalityJacobian = {
      row: Int32Array.from([...entries.row, ...spares.map((_, k) => values.length + k)]),
      column: Int32Array.from([...entries.column, ...spares]),
    };
    this.#constraints = constraints;
    this.#rows = rows;

    this.#pattern = toSparseRows(rows.map((row) => row.columns));
    this.#kkt = new KktSystem({
      blocks,
      variables: variables + spares.length,
      equalityJacobian,
      rowJacobian: this.#pattern,
      hessian: { row: spares, column: spares },
    });
    this.#derivatives = {
      equalityJacobian: new Float64Array(equalityJacobian.row.length).fill(1),
      rowJacobian: new Float64Array(this.#pattern.column.length),
      hessian: new Float64Array(spares.length).fill(1),
      fixed: new Uint8Array(variables + spares.length),
    };
    this.#latestSlopes = new Float64Array(this.#pattern.column.length);
    this.x = new Float64Array(variables);
    this.#step = new Float64Array(variables + spares.length);
    this.#multipliers = new Float64Array(2 * blocks);
    this.target = new Float64Array(rows.length);
    this.sigma = new Float64Array(rows.length).fill(Infinity);
    this.omitted = new Uint8Array(rows.length);
    this.value = new Float64Array(rows.length);
    this.#weight = new Float64Array(rows.length);
    this.#changes = new Float64Array(rows.length);
    this.#residuals = new Float64Array(rows.length);
  }

  /** True for a row that has a target and a weight, omitted or not. */
  isStated(row: number): boolean {
    return this.sigma[row] < Infinity && !Number.isNaN(this.target[row]);
  }

  counts(row: number): boolean {
    return this.omitted[row] === 0 && this.isStated(row);
  }

  /** Sets `value` to h(x). */
  evaluate(holdSegments = false): void {
    const { x, value, target } = this;
    const rows = this.#rows;
    const slopes = this.#latestSlopes;
    const { start } = this.#pattern;
    this.#constraints.evaluate(x, holdSegments);
    for (let r = 0; r < rows.length; r++) value[r] = rows[r].evaluate(x, slopes, start[r], target[r]);
  }

  /** Iterates from `x`. False if it finds no minimum. */
  converge(): boolean {
    let keepsFactors = false;
    let lastLength = Infinity;
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      this.evaluate(iteration >= HOLD_SEGMENTS_FROM);
      if (!keepsFactors) this.#factor();
      const rowChange = this.#findStep();
      const length = this.#stepLength();
      if (!(length + rowChange < Infinity)) return false;
      const share = Math.min(1, LONGEST_STEP / length);
      const { x } = this;
      const step = this.#step;
      for (let j = 0; j < x.length; j++) x[j] += share * step[j];
      const nextShare = iteration === 0 ? 1 : Math.min(1, (CAUTION * length) / lastLength);
      if (nextShare * length < STEP_TOLERANCE && nextShare * rowChange < ROW_TOLERANCE) return true;
      keepsFactors = length < SHORT_STEP && length < GOOD_CONTRACTION * lastLength;
      lastLength = length;
    }
    return false;
  }

  /** Sets `value` to the best fit of the problem linearised at `x`, which no error can make diverge. `x` stays. */
  fitLinearised(): void {
    this.evaluate();
    this.#factor();
    this.#findStep();
  }

  /** The variance of a row's estimate: h·P·hᵀ. */
  varianceOf(row: number): number {
    const { start, column } = this.#pattern;
    const slopes = this.#derivatives.rowJacobian;
    const step = this.#step.fill(0);
    for (let k = start[row]; k < start[row + 1]; k++) step[column[k]] = slopes[k];
    this.#kkt.solve(step, this.#multipliers.fill(0));
    let variance = 0;
    for (let k = start[row]; k < start[row + 1]; k++) variance += slopes[k] * step[column[k]];
    return variance;
  }

  /**
   * Moves each row's redundancy, the variance of its residual over σ², by `gain` towards one sample of it: what the fit
   * leaves of a made-up set of errors. A few samples rank the rows, at the cost of a few solves in place of one a row.
   */
  sampleRedundancy(redundancy: Float64Array, gain: number): void {
    const { sigma } = this;
    const weight = this.#weight;
    const errors = this.#residuals;
    const changes = this.#changes;
    let random = this.#random;
    for (let r = 0; r < errors.length; r++) {
      random ^= random << 13;
      random ^= random >>> 17;
      random ^= random << 5;
      errors[r] = this.counts(r) ? ((random >> 31) | 1) * sigma[r] : 0;
    }
    this.#random = random;
    this.#multipliers.fill(0);
    this.#solve();
    for (let r = 0; r < errors.length; r++) {
      const left = errors[r] - changes[r];
      redundancy[r] = (1 - gain) * redundancy[r] + gain * weight[r] * left * left;
    }
  }

  /** The weighted sum of squared residuals, and its degrees of freedom. */
  misfit(): { sum: number; freedom: number } {
    const { target, value, sigma } = this;
    let sum = 0;
    let freedom = this.#constraints.values.length - this.x.length;
    for (let r = 0; r < target.length; r++) {
      if (!this.counts(r)) continue;
      sum += ((target[r] - value[r]) / sigma[r]) ** 2;
      freedom++;
    }
    return { sum, freedom };
  }

  #factor(): void {
    const { sigma, omitted } = this;
    const weight = this.#weight;
    for (let r = 0; r < weight.length; r++) weight[r] = (omitted[r] ? OMITTED_WEIGHT : 1) / (sigma[r] * sigma[r]);
    this.#derivatives.rowJacobian.set(this.#latestSlopes);
    this.#constraints.differentiate(this.x, this.#derivatives.equalityJacobian);
    // The inertia is right by construction, and factors spoilt by rounding show as steps that do not shrink.
    this.#kkt.factor(this.#derivatives, weight, 0);
  }

  /** Also moves `value` by the step. Returns the largest such move, in standard deviations. */
  #findStep(): number {
    const { target, value, sigma, omitted } = this;
    const residuals = this.#residuals;
    const changes = this.#changes;
    const multipliers = this.#multipliers.fill(0);
    const { values } = this.#constraints;
    this.iterations++;
    for (let r = 0; r < residuals.length; r++) residuals[r] = this.counts(r) ? target[r] - value[r] : 0;
    for (let i = 0; i < values.length; i++) multipliers[i] = -values[i];
    this.#solve();
    let largest = 0;
    for (let r = 0; r < changes.length; r++) {
      value[r] += changes[r];
      if (!omitted[r]) largest = Math.max(largest, Math.abs(changes[r]) / sigma[r]);
    }
    return largest;
  }

  /** From `#residuals` and `#multipliers`, finds `#step`, and by how much it changes each row. */
  #solve(): void {
    const { start, column } = this.#pattern;
    const slopes = this.#derivatives.rowJacobian;
    const weight = this.#weight;
    const residuals = this.#residuals;
    const changes = this.#changes;
    const step = this.#step.fill(0);
    for (let r = 0; r < residuals.length; r++) {
      const pull = weight[r] * residuals[r];
      if (pull !== 0) for (let k = start[r], end = start[r + 1]; k < end; k++) step[column[k]] += pull * slopes[k];
    }
    this.#kkt.solve(step, this.#multipliers);
    for (let r = 0; r < changes.length; r++) {
      let change = 0;
      for (let k = start[r], end = start[r + 1]; k < end; k++) change += slopes[k] * step[column[k]];
      changes[r] = change;
    }
  }

  #stepLength(): number {
    const step = this.#step;
    let length = 0;
    for (let j = 0, end = this.#constraints.values.length; j < end; j++) length = Math.max(length, Math.abs(step[j]));
    return length;
  }
}
