import { startKernel } from '../sparse/kernel.js';
import type { Iterate } from './iterate.js';
import type { Problem } from './problem.js';

/** The penalty of a row that is not elastic: far above any multiplier, so that one set of equations serves both. */
export const HARD_PENALTY = 1e9;
/** A hard row with equal bounds has no interior. It is an equality, held by this weight on its multiplier's step. */
const PINNED_WEIGHT = 1e9;

/** The functions of kernels/sides.ts. */
interface Loops {
  measure(count: number): void;
  aim(count: number, mu: number, share: number): void;
  holdProducts(count: number): void;
  recentre(count: number, mu: number, primal: number, dual: number): void;
  undoRecentre(count: number): void;
  writeRowTerms(count: number): void;
  follow(count: number): void;
  gapAfter(count: number, primal: number, dual: number): number;
  step(count: number, primal: number, dual: number): number;
}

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
  readonly hard: Int32Array;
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
  /** Each row's weight in the Newton system, as last measured. */
  readonly rowWeights: Float64Array;
  /** What `writeRowTerms` fills in, and `follow` reads. */
  readonly byRow: Float64Array;
  readonly #problem: Problem;
  readonly #loops: Loops;
  readonly #rows: Float64Array;
  readonly #rowMultipliers: Float64Array;
  readonly #results: Float64Array;
  /** The rows that are equalities, with their multipliers and the steps of those. */
  #pinnedCount = 0;
  readonly #pinned: Int32Array;
  readonly #pinnedZ: Float64Array;
  readonly #pinnedStep: Float64Array;

  constructor(problem: Problem) {
    const rows = problem.rows.length;
    this.#problem = problem;
    const forRows = new Float64Array(rows);
    const forSides = new Float64Array(2 * rows);
    const forProducts = new Float64Array(4 * rows);
    const { call, data } = startKernel('sides', {
      rowCount: rows,
      index: new Int32Array(2 * rows),
      results: new Float64Array(4),
      ...{ rows: forRows, rowMultipliers: forRows, rowWeights: forRows, byRow: forRows },
      ...{ bound: forSides, penalty: forSides, s: forSides, t: forSides, z: forSides, h: forSides, weight: forSides },
      ...{ ds: forSides, dt: forSides, dz: forSides },
      ...{ inverses: forProducts, compliances: forProducts, aims: forProducts, earlierAims: forProducts },
    });
    this.#loops = call as Loops;
    this.index = data.index;
    this.bound = data.bound;
    this.penalty = data.penalty;
    this.s = data.s;
    this.t = data.t;
    this.z = data.z;
    this.rowWeights = data.rowWeights;
    this.byRow = data.byRow;
    this.#rows = data.rows;
    this.#rowMultipliers = data.rowMultipliers;
    this.#results = data.results;
    this.hard = new Int32Array(rows);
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
      if (isHard && count > before) this.hard[hardRows++] = row;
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

  /** Takes the problem's present rows. Fills in each row's multiplier and weight. */
  measure(rowMultipliers: Float64Array): void {
    const { rows, upper } = this.#problem;
    const results = this.#results;
    this.#rows.set(rows);
    this.#loops.measure(this.count);
    rowMultipliers.set(this.#rowMultipliers);
    this.gap = results[0];
    this.residual = results[1];
    this.penaltyCost = results[2];
    this.largestMultiplier = results[3];
    for (let k = 0; k < this.#pinnedCount; k++) {
      const row = this.#pinned[k];
      this.rowWeights[row] = PINNED_WEIGHT;
      rowMultipliers[row] = this.#pinnedZ[k];
      this.residual = Math.max(this.residual, Math.abs(rows[row] - upper[row]));
    }
  }

  /** Aims every product at μ, less this share of the last direction's second-order term: Mehrotra's corrector. */
  aim(mu: number, share: number): void {
    this.#loops.aim(this.count, mu, share);
  }

  /** After a step: takes the problem's present rows, keeps the weights, and aims every product at what it is. */
  holdProducts(): void {
    this.#rows.set(this.#problem.rows);
    this.#loops.holdProducts(this.count);
  }

  /** Gondzio's corrector: shifts the aim of each product that steps of these lengths would leave far from μ. */
  recentre(mu: number, primal: number, dual: number): void {
    this.#loops.recentre(this.count, mu, primal, dual);
  }

  undoRecentre(): void {
    this.#loops.undoRecentre(this.count);
  }

  /** Fills `byRow` with each row's W·q, its share of the Newton system's right-hand side. */
  writeRowTerms(): void {
    const { rows, upper } = this.#problem;
    this.#loops.writeRowTerms(this.count);
    for (let k = 0; k < this.#pinnedCount; k++) {
      const row = this.#pinned[k];
      this.byRow[row] = PINNED_WEIGHT * (rows[row] - upper[row]);
    }
  }

  /** Finds Δs, Δt and Δz from each row's change in `byRow`, and how far they can be followed: (4.27) and (4.28). */
  follow(): void {
    const { rows, upper } = this.#problem;
    this.#loops.follow(this.count);
    this.primalReach = this.#results[0];
    this.dualReach = this.#results[1];
    for (let k = 0; k < this.#pinnedCount; k++) {
      const row = this.#pinned[k];
      this.#pinnedStep[k] = PINNED_WEIGHT * (this.byRow[row] + rows[row] - upper[row]);
    }
  }

  /** The gap that steps of these lengths would leave. */
  gapAfter(primal: number, dual: number): number {
    return this.#loops.gapAfter(this.count, primal, dual);
  }

  /** Takes the step, and updates `gap` alone. */
  step(primal: number, dual: number): void {
    this.gap = this.#loops.step(this.count, primal, dual);
    for (let k = 0; k < this.#pinnedCount; k++) this.#pinnedZ[k] += dual * this.#pinnedStep[k];
  }
}
