import type { Iterate } from './iterate.js';
import type { Problem } from './problem.js';

/** The penalty of a row that is not elastic: far above any multiplier, so that one set of equations serves both. */
export const HARD_PENALTY = 1e9;
/** A hard row with equal bounds has no interior. It is an equality, held by this weight on its multiplier's step. */
const PINNED_WEIGHT = 1e9;
/** Bounds the weight of a side, and so the digits that the Newton system loses to it. */
const LEAST_COMPLIANCE = 1e-12;
/** A product counts as central within this factor of μ. */
const CENTRAL_WITHIN = 10;

/**
 * The barrier's part of the method. Each bound of a row is a side h(x) ≤ 0, written with a slack s and an excess t:
 *
 *     h + s − t = 0,   s·z = μ,   t·v = μ,   v = ρ − z,
 *
 * for the multiplier z and the penalty ρ. Without t these are (4.13) of the paper. Eliminating Δs and Δt leaves
 *
 *     Δz = W·(∇hᵀΔx + q),   1/W = s/z + t/v,   q = h + s* − t*,
 *
 * where s*·z and t*·v are the two products that the step aims at. The arrays hold only the sides in use.
 */
export class Sides {
  count = 0;
  /** The rows that are not elastic, and have room between their bounds. */
  hardRows = 0;
  /** Σ (s·z + t·v), which is (4.30); the largest |h + s − t|; Σ ρ·t; and the largest z. All as last measured. */
  gap = 0;
  residual = 0;
  penaltyCost = 0;
  largestMultiplier = 0;
  /** How far the last direction can be followed before a slack, or a multiplier, reaches its bound. At most 2. */
  primalReach = 0;
  dualReach = 0;

  /** Each side's index in an iterate. An odd one is a lower bound. */
  readonly index: Int32Array;
  readonly bound: Float64Array;
  readonly penalty: Float64Array;
  readonly s: Float64Array;
  readonly t: Float64Array;
  readonly z: Float64Array;
  readonly #problem: Problem;
  readonly #h: Float64Array;
  readonly #weight: Float64Array;
  /** s* and t* of each side, and those that `recentre` replaced. */
  #aims: Float64Array;
  #earlierAims: Float64Array;
  readonly #ds: Float64Array;
  readonly #dt: Float64Array;
  readonly #dz: Float64Array;
  /** The rows that are equalities, with their multipliers and the steps of those. */
  #pinnedCount = 0;
  readonly #pinned: Int32Array;
  readonly #pinnedZ: Float64Array;
  readonly #pinnedStep: Float64Array;

  constructor(problem: Problem) {
    const rows = problem.rows.length;
    this.#problem = problem;
    this.index = new Int32Array(2 * rows);
    this.bound = new Float64Array(2 * rows);
    this.penalty = new Float64Array(2 * rows);
    this.s = new Float64Array(2 * rows);
    this.t = new Float64Array(2 * rows);
    this.z = new Float64Array(2 * rows);
    this.#h = new Float64Array(2 * rows);
    this.#weight = new Float64Array(2 * rows);
    this.#aims = new Float64Array(4 * rows);
    this.#earlierAims = new Float64Array(4 * rows);
    this.#ds = new Float64Array(2 * rows);
    this.#dt = new Float64Array(2 * rows);
    this.#dz = new Float64Array(2 * rows);
    this.#pinned = new Int32Array(rows);
    this.#pinnedZ = new Float64Array(rows);
    this.#pinnedStep = new Float64Array(rows);
  }

  /** The number of products, but at least 1. */
  get pairs(): number {
    return Math.max(1, 2 * this.count);
  }

  /** Takes the problem's present bounds, and the sides' values from an iterate. One of the starts must follow. */
  load({ slack, z, rowMultipliers }: Iterate): void {
    const { lower, upper, penalty } = this.#problem;
    let count = 0;
    let pinned = 0;
    let hardRows = 0;
    for (let row = 0; row < lower.length; row++) {
      const isHard = penalty[row] === Infinity;
      if (isHard && lower[row] === upper[row]) {
        this.#pinned[pinned] = row;
        this.#pinnedZ[pinned++] = rowMultipliers[row];
        continue;
      }
      const before = count;
      for (let side = 2 * row; side < 2 * row + 2; side++) {
        const bound = side & 1 ? -lower[row] : upper[row];
        if (bound === Infinity) continue;
        this.index[count] = side;
        this.bound[count] = bound;
        this.penalty[count] = isHard ? HARD_PENALTY : penalty[row];
        this.s[count] = slack[side];
        this.z[count++] = z[side];
      }
      if (isHard && count > before) hardRows++;
    }
    this.count = count;
    this.hardRows = hardRows;
    this.#pinnedCount = pinned;
  }

  store(iterate: Iterate): void {
    const { index, s, z } = this;
    iterate.slack.fill(0);
    for (let k = 0; k < this.count; k++) {
      iterate.slack[index[k]] = s[k];
      iterate.z[index[k]] = z[k];
    }
  }

  /** Takes the problem's present rows. Fills in each row's multiplier, and its weight in the Newton system. */
  measure(rowMultipliers: Float64Array, rowWeights: Float64Array): void {
    const { rows, upper } = this.#problem;
    const { index, bound, penalty, s, t, z, count } = this;
    const h = this.#h;
    const weight = this.#weight;
    let gap = 0;
    let residual = 0;
    let penaltyCost = 0;
    let largest = 0;
    rowMultipliers.fill(0);
    rowWeights.fill(0);
    for (let k = 0; k < count; k++) {
      const row = index[k] >> 1;
      const sign = 1 - 2 * (index[k] & 1);
      const v = penalty[k] - z[k];
      h[k] = sign * rows[row] - bound[k];
      weight[k] = (z[k] * v) / (s[k] * v + t[k] * z[k] + LEAST_COMPLIANCE * z[k] * v);
      rowWeights[row] += weight[k];
      rowMultipliers[row] += sign * z[k];
      gap += s[k] * z[k] + t[k] * v;
      penaltyCost += t[k] * penalty[k];
      const error = Math.abs(h[k] + s[k] - t[k]);
      if (error > residual) residual = error;
      if (z[k] > largest) largest = z[k];
    }
    for (let k = 0; k < this.#pinnedCount; k++) {
      const row = this.#pinned[k];
      rowWeights[row] = PINNED_WEIGHT;
      rowMultipliers[row] = this.#pinnedZ[k];
      residual = Math.max(residual, Math.abs(rows[row] - upper[row]));
    }
    this.gap = gap;
    this.residual = residual;
    this.penaltyCost = penaltyCost;
    this.largestMultiplier = largest;
  }

  /** Aims every product at μ, less this share of the last direction's second-order term: Mehrotra's corrector. */
  aim(mu: number, share: number): void {
    const { penalty, z, count } = this;
    const aims = this.#aims;
    const ds = this.#ds;
    const dt = this.#dt;
    const dz = this.#dz;
    for (let k = 0; k < count; k++) {
      aims[2 * k] = (share === 0 ? mu : mu - share * dz[k] * ds[k]) / z[k];
      aims[2 * k + 1] = (share === 0 ? mu : mu + share * dz[k] * dt[k]) / (penalty[k] - z[k]);
    }
  }

  /** Gondzio's corrector: shifts the aim of each product that steps of these lengths would leave far from μ. */
  recentre(mu: number, primal: number, dual: number): void {
    const { penalty, s, t, z, count } = this;
    const earlier = this.#aims;
    const aims = this.#earlierAims;
    for (let k = 0; k < count; k++) {
      const next = z[k] + dual * this.#dz[k];
      const slackShift = towardsCentre((s[k] + primal * this.#ds[k]) * next, mu);
      const excessShift = towardsCentre((t[k] + primal * this.#dt[k]) * (penalty[k] - next), mu);
      aims[2 * k] = earlier[2 * k] + slackShift / z[k];
      aims[2 * k + 1] = earlier[2 * k + 1] + excessShift / (penalty[k] - z[k]);
    }
    this.swapAims();
  }

  /** After `recentre`, takes it back. */
  swapAims(): void {
    [this.#aims, this.#earlierAims] = [this.#earlierAims, this.#aims];
  }

  /** Fills in each row's W·q, its share of the Newton system's right-hand side. */
  writeRowTerms(rowTerms: Float64Array): void {
    const { rows, upper } = this.#problem;
    const { index, count } = this;
    const h = this.#h;
    const weight = this.#weight;
    const aims = this.#aims;
    rowTerms.fill(0);
    for (let k = 0; k < count; k++) {
      rowTerms[index[k] >> 1] += (1 - 2 * (index[k] & 1)) * weight[k] * (h[k] + aims[2 * k] - aims[2 * k + 1]);
    }
    for (let k = 0; k < this.#pinnedCount; k++) {
      const row = this.#pinned[k];
      rowTerms[row] = PINNED_WEIGHT * (rows[row] - upper[row]);
    }
  }

  /** Finds Δs, Δt and Δz from each row's change, and how far they can be followed: (4.27) and (4.28). */
  follow(rowSteps: Float64Array): void {
    const { rows, upper } = this.#problem;
    const { index, penalty, s, t, z, count } = this;
    const h = this.#h;
    const weight = this.#weight;
    const aims = this.#aims;
    const ds = this.#ds;
    const dt = this.#dt;
    const dz = this.#dz;
    let primal = 2;
    let dual = 2;
    for (let k = 0; k < count; k++) {
      const v = penalty[k] - z[k];
      const change = (1 - 2 * (index[k] & 1)) * rowSteps[index[k] >> 1];
      const zStep = weight[k] * (change + h[k] + aims[2 * k] - aims[2 * k + 1]);
      const sStep = aims[2 * k] - s[k] - (s[k] * zStep) / z[k];
      const tStep = aims[2 * k + 1] - t[k] + (t[k] * zStep) / v;
      dz[k] = zStep;
      ds[k] = sStep;
      dt[k] = tStep;
      if (s[k] + primal * sStep < 0) primal = -s[k] / sStep;
      if (t[k] + primal * tStep < 0) primal = -t[k] / tStep;
      if (z[k] + dual * zStep < 0) dual = -z[k] / zStep;
      if (v < dual * zStep) dual = v / zStep;
    }
    for (let k = 0; k < this.#pinnedCount; k++) {
      const row = this.#pinned[k];
      this.#pinnedStep[k] = PINNED_WEIGHT * (rowSteps[row] + rows[row] - upper[row]);
    }
    this.primalReach = primal;
    this.dualReach = dual;
  }

  /** The gap that steps of these lengths would leave. */
  gapAfter(primal: number, dual: number): number {
    const { penalty, s, t, z, count } = this;
    const ds = this.#ds;
    const dt = this.#dt;
    const dz = this.#dz;
    let gap = 0;
    for (let k = 0; k < count; k++) {
      const next = z[k] + dual * dz[k];
      gap += (s[k] + primal * ds[k]) * next + (t[k] + primal * dt[k]) * (penalty[k] - next);
    }
    return gap;
  }

  /** Takes the step, and updates `gap` alone. */
  step(primal: number, dual: number): void {
    const { penalty, s, t, z, count } = this;
    const ds = this.#ds;
    const dt = this.#dt;
    const dz = this.#dz;
    let gap = 0;
    for (let k = 0; k < count; k++) {
      s[k] += primal * ds[k];
      t[k] += primal * dt[k];
      z[k] += dual * dz[k];
      gap += s[k] * z[k] + t[k] * (penalty[k] - z[k]);
    }
    this.gap = gap;
    for (let k = 0; k < this.#pinnedCount; k++) this.#pinnedZ[k] += dual * this.#pinnedStep[k];
  }
}

function towardsCentre(product: number, mu: number): number {
  const high = CENTRAL_WITHIN * mu;
  if (product > high) return Math.max(high - product, -high);
  return Math.max(0, mu / CENTRAL_WITHIN - product);
}
