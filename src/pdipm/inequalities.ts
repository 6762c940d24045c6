import type { Iterate } from './iterate.js';
import type { Problem } from './problem.js';

export const T: Record<string, number> = JSON.parse(process.env.TUNE ?? '{}');

/** The penalty of a row that is not elastic: far above any multiplier, so that one set of equations serves both. */
const HARD_PENALTY = 1e9;
/** A hard row with equal bounds has no interior. It is an equality, held by this weight on its multiplier's step. */
const PINNED_WEIGHT = T.pin ?? 1e9;
/** Bounds the weight of a side, and so the digits that the Newton system loses to it. */
const LEAST_COMPLIANCE = T.compl ?? 1e-12;
/** A new side starts at least this share of its row's range from the bound. */
const FIRST_SLACK_SHARE = T.share ?? 0.3;
const WIDEST_RANGE = T.widest ?? 1;
const NARROWEST_RANGE = T.narrowest ?? 0.01;

/**
 * The barrier's part of the method. Each bound of a row is a side h(x) ≤ 0, written with a slack s and an excess t:
 *
 *     h + s − t = 0,   s·z = μ,   t·(ρ − z) = μ,
 *
 * for the multiplier z and the penalty ρ. Without t these are (4.13) of the paper. Eliminating Δs and Δt leaves
 *
 *     Δz = W·(∇hᵀΔx + q),   1/W = s/z + t/(ρ − z),   q = h + τs/z − τt/(ρ − z),
 *
 * where τs and τt are the two products that the step aims at. The arrays here hold only the sides in use.
 */
export class Inequalities {
  /** The sides in use. Each has two products. */
  count = 0;
  hardCount = 0;
  /** Σ s·z + t·(ρ − z), (4.30); the largest |h + s − t|; Σ ρ·t; and the largest z. All as last measured. */
  gap = 0;
  residual = 0;
  penaltyCost = 0;
  largestMultiplier = 0;
  /** How far the last direction can be followed before a slack or a multiplier reaches its bound. */
  primalReach = 0;
  dualReach = 0;

  readonly #problem: Problem;
  readonly #side: Int32Array;
  readonly #bound: Float64Array;
  readonly #penalty: Float64Array;
  readonly #h: Float64Array;
  readonly #s: Float64Array;
  readonly #t: Float64Array;
  readonly #z: Float64Array;
  readonly #weight: Float64Array;
  /** τs/z and τt/(ρ − z). */
  readonly #slackAim: Float64Array;
  readonly #excessAim: Float64Array;
  readonly #ds: Float64Array;
  readonly #dt: Float64Array;
  readonly #dz: Float64Array;
  /** The rows that are equalities, with their multipliers and those's steps. */
  #pinnedCount = 0;
  readonly #pinned: Int32Array;
  readonly #pinnedZ: Float64Array;
  readonly #pinnedStep: Float64Array;

  constructor(problem: Problem) {
    const rows = problem.rows.length;
    const bySide = (): Float64Array => new Float64Array(2 * rows);
    this.#problem = problem;
    this.#side = new Int32Array(2 * rows);
    this.#bound = bySide();
    this.#penalty = bySide();
    this.#h = bySide();
    this.#s = bySide();
    this.#t = bySide();
    this.#z = bySide();
    this.#weight = bySide();
    this.#slackAim = bySide();
    this.#excessAim = bySide();
    this.#ds = bySide();
    this.#dt = bySide();
    this.#dz = bySide();
    this.#pinned = new Int32Array(rows);
    this.#pinnedZ = new Float64Array(rows);
    this.#pinnedStep = new Float64Array(rows);
  }

  /** Takes the problem's present bounds, and the sides' values from an iterate. `centre` must follow. */
  load(iterate: Iterate): void {
    const { lower, upper, penalty } = this.#problem;
    let count = 0;
    let pinned = 0;
    this.hardCount = 0;
    for (let row = 0; row < lower.length; row++) {
      if (lower[row] === upper[row] && penalty[row] === Infinity) {
        this.#pinned[pinned] = row;
        this.#pinnedZ[pinned++] = iterate.rowMultipliers[row];
        continue;
      }
      for (let side = 2 * row; side < 2 * row + 2; side++) {
        const bound = side & 1 ? -lower[row] : upper[row];
        if (bound === Infinity) continue;
        if (penalty[row] === Infinity) this.hardCount++;
        this.#side[count] = side;
        this.#bound[count] = bound;
        this.#penalty[count] = Math.min(HARD_PENALTY, penalty[row]);
        this.#s[count] = iterate.slack[side];
        this.#t[count] = iterate.excess[side];
        this.#z[count++] = iterate.z[side];
      }
    }
    this.count = count;
    this.#pinnedCount = pinned;
  }

  store(iterate: Iterate): void {
    const { slack, excess, z } = iterate;
    const sides = this.#side;
    slack.fill(0);
    for (let k = 0; k < this.count; k++) {
      slack[sides[k]] = this.#s[k];
      excess[sides[k]] = this.#t[k];
      z[sides[k]] = this.#z[k];
    }
  }

  /** Starts every side well inside its bounds, with both products at μ. */
  startCold(mu: number): void {
    const { rows, lower, upper } = this.#problem;
    for (let k = 0; k < this.count; k++) {
      const row = this.#side[k] >> 1;
      const h = (this.#side[k] & 1 ? -rows[row] : rows[row]) - this.#bound[k];
      const range = Math.max(NARROWEST_RANGE, Math.min(WIDEST_RANGE, upper[row] - lower[row]));
      const z = Math.min(mu / Math.max(-h, FIRST_SLACK_SHARE * range), this.#penalty[k] / 2);
      this.#z[k] = z;
      this.#s[k] = mu / z;
      this.#t[k] = mu / (this.#penalty[k] - z);
    }
  }

  /** The cost of the rows' present violations. */
  violationCost(): number {
    let cost = 0;
    for (let k = 0; k < this.count; k++)
      if (this.#penalty[k] < HARD_PENALTY) cost += this.#penalty[k] * Math.max(0, this.#h[k]);
    return cost;
  }

  /** Puts every elastic side on the central path of μ, past its bound if the row is. */
  startElastic(mu: number): void {
    this.startCold(mu);
    for (let k = 0; k < this.count; k++) {
      const penalty = this.#penalty[k];
      if (penalty === HARD_PENALTY) continue;
      // s − t = −h and μ/s + μ/t = ρ.
      const h = this.#h[k];
      const least = mu / penalty;
      const smaller = least + (least * least) / (Math.hypot(h / 2, least) + Math.abs(h) / 2);
      this.#s[k] = smaller + Math.max(0, -h);
      this.#t[k] = smaller + Math.max(0, h);
      this.#z[k] = mu / this.#s[k];
    }
  }

  /** Fits the loaded sides to the present rows, and lifts each product to at least μ by raising its smaller factor. */
  startWarm(mu: number): void {
    const { rows } = this.#problem;
    const sides = this.#side;
    const root = Math.sqrt(mu);
    for (let k = 0; k < this.count; k++) {
      const h = (sides[k] & 1 ? -rows[sides[k] >> 1] : rows[sides[k] >> 1]) - this.#bound[k];
      const penalty = this.#penalty[k];
      let z = this.#s[k] === 0 ? 0 : Math.min(this.#z[k], penalty);
      let s = Math.max(-h, this.#s[k] < z ? this.#s[k] : 0);
      // A bound that has moved away no longer pushes.
      if (s > 10 * this.#s[k] + (T.away ?? 1e-3)) z = 0;
      if (s * z < mu) {
        if (s < root && z < root) s = z = root;
        else if (s < z) s = mu / z;
        else z = mu / s;
      }
      let t = z > penalty / 2 ? Math.max(h + s, 0) : 0;
      z = Math.min(z, Math.max(penalty / 2, penalty - mu / Math.max(t, root)));
      t = Math.max(t, mu / (penalty - z));
      this.#s[k] = Math.max(s, mu / z);
      this.#t[k] = t;
      this.#z[k] = z;
    }
  }

  /** Takes the problem's present rows. Fills in each row's multiplier, and its weight in the Newton system. */
  measure(rowMultipliers: Float64Array, rowWeights: Float64Array): void {
    const { rows, upper } = this.#problem;
    const sides = this.#side;
    const bound = this.#bound;
    const penalty = this.#penalty;
    const weight = this.#weight;
    const hs = this.#h;
    const ss = this.#s;
    const ts = this.#t;
    const zs = this.#z;
    let gap = 0;
    let residual = 0;
    let penaltyCost = 0;
    let largest = 0;
    rowMultipliers.fill(0);
    rowWeights.fill(0);
    for (let k = 0; k < this.count; k++) {
      const row = sides[k] >> 1;
      const sign = 1 - 2 * (sides[k] & 1);
      const s = ss[k];
      const t = ts[k];
      const z = zs[k];
      const v = penalty[k] - z;
      hs[k] = sign * rows[row] - bound[k];
      weight[k] = (z * v) / (s * v + t * z + LEAST_COMPLIANCE * z * v);
      rowWeights[row] += weight[k];
      rowMultipliers[row] += sign * z;
      gap += s * z + t * v;
      penaltyCost += t * penalty[k];
      const error = Math.abs(hs[k] + s - t);
      if (error > residual) residual = error;
      if (z > largest) largest = z;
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

  /**
   * Aims every product at μ, less `correction` times the second-order term of the last direction. Fills in each row's
   * W·q, its share of the Newton system's right-hand side.
   */
  aim(mu: number, correction: number, rowTerms: Float64Array): void {
    const { rows, upper } = this.#problem;
    const sides = this.#side;
    const h = this.#h;
    const z = this.#z;
    const ds = this.#ds;
    const dt = this.#dt;
    const dz = this.#dz;
    const penalty = this.#penalty;
    const weight = this.#weight;
    const slackAim = this.#slackAim;
    const excessAim = this.#excessAim;
    rowTerms.fill(0);
    for (let k = 0; k < this.count; k++) {
      const bend = correction * dz[k];
      slackAim[k] = (correction === 0 ? mu : mu - bend * ds[k]) / z[k];
      excessAim[k] = (correction === 0 ? mu : mu + bend * dt[k]) / (penalty[k] - z[k]);
      rowTerms[sides[k] >> 1] += (1 - 2 * (sides[k] & 1)) * weight[k] * (h[k] + slackAim[k] - excessAim[k]);
    }
    for (let k = 0; k < this.#pinnedCount; k++) {
      const row = this.#pinned[k];
      rowTerms[row] = PINNED_WEIGHT * (rows[row] - upper[row]);
    }
  }

  /**
   * Gondzio's corrector: looks at the products that steps of these lengths would leave, and shifts the aim of each
   * that is far from μ back towards it.
   */
  recentre(mu: number, primal: number, dual: number, rowTerms: Float64Array): void {
    const { rows, upper } = this.#problem;
    const sides = this.#side;
    const h = this.#h,
      s = this.#s,
      t = this.#t,
      z = this.#z,
      ds = this.#ds,
      dt = this.#dt,
      dz = this.#dz;
    const penalty = this.#penalty;
    const weight = this.#weight;
    const slackAim = this.#slackAim;
    const excessAim = this.#excessAim;
    const low = 0.1 * mu;
    const high = 10 * mu;
    rowTerms.fill(0);
    for (let k = 0; k < this.count; k++) {
      const next = z[k] + dual * dz[k];
      const a = (s[k] + primal * ds[k]) * next;
      const b = (t[k] + primal * dt[k]) * (penalty[k] - next);
      if (a < low) slackAim[k] += (low - a) / z[k];
      else if (a > high) slackAim[k] += Math.max(high - a, -high) / z[k];
      if (b < low) excessAim[k] += (low - b) / (penalty[k] - z[k]);
      else if (b > high) excessAim[k] += Math.max(high - b, -high) / (penalty[k] - z[k]);
      rowTerms[sides[k] >> 1] += (1 - 2 * (sides[k] & 1)) * weight[k] * (h[k] + slackAim[k] - excessAim[k]);
    }
    for (let k = 0; k < this.#pinnedCount; k++) {
      const row = this.#pinned[k];
      rowTerms[row] = PINNED_WEIGHT * (rows[row] - upper[row]);
    }
  }
  #saved: Float64Array[] = [];
  save(): void {
    this.#saved = [this.#slackAim, this.#excessAim, this.#ds, this.#dt, this.#dz, this.#pinnedStep].map((a) =>
      a.slice(),
    );
    this.sp = this.primalReach;
    this.sd = this.dualReach;
  }
  sp = 0;
  sd = 0;
  undo(): void {
    [this.#slackAim, this.#excessAim, this.#ds, this.#dt, this.#dz, this.#pinnedStep].forEach((a, k) =>
      a.set(this.#saved[k]),
    );
    this.primalReach = this.sp;
    this.dualReach = this.sd;
  }

  /** Finds Δs, Δt and Δz from each row's change, and how far they can be followed. */
  follow(rowSteps: Float64Array): void {
    const { rows, upper } = this.#problem;
    const sides = this.#side;
    const h = this.#h;
    const s = this.#s;
    const t = this.#t;
    const z = this.#z;
    const ds = this.#ds;
    const dt = this.#dt;
    const dz = this.#dz;
    const penalty = this.#penalty;
    const weight = this.#weight;
    const slackAim = this.#slackAim;
    const excessAim = this.#excessAim;
    let primal = 2;
    let dual = 2;
    for (let k = 0; k < this.count; k++) {
      const v = penalty[k] - z[k];
      const change = (1 - 2 * (sides[k] & 1)) * rowSteps[sides[k] >> 1];
      const zStep = weight[k] * (change + h[k] + slackAim[k] - excessAim[k]);
      const sStep = slackAim[k] - s[k] - (s[k] * zStep) / z[k];
      const tStep = excessAim[k] - t[k] + (t[k] * zStep) / v;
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
    const s = this.#s;
    const t = this.#t;
    const z = this.#z;
    const ds = this.#ds;
    const dt = this.#dt;
    const dz = this.#dz;
    const penalty = this.#penalty;
    let gap = 0;
    for (let k = 0; k < this.count; k++) {
      const next = z[k] + dual * dz[k];
      gap += (s[k] + primal * ds[k]) * next + (t[k] + primal * dt[k]) * (penalty[k] - next);
    }
    return gap;
  }

  step(primal: number, dual: number): void {
    const s = this.#s;
    const t = this.#t;
    const z = this.#z;
    const ds = this.#ds;
    const dt = this.#dt;
    const dz = this.#dz;
    for (let k = 0; k < this.count; k++) {
      s[k] += primal * ds[k];
      t[k] += primal * dt[k];
      z[k] += dual * dz[k];
    }
    for (let k = 0; k < this.#pinnedCount; k++) this.#pinnedZ[k] += dual * this.#pinnedStep[k];
  }
}
