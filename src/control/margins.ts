/**
 * How far inside their limits voltages are kept. That depends on how little of the network is measured, and on how far
 * its voltages have lately moved towards their limits between two cycles, unforeseen.
 */
import type { Estimate } from '../estimation/types.js';
import type { Network } from '../network/model.js';
import type { LimitWatch, Standing } from './limit-watch.js';

export interface Margins {
  /** Moves aim this far inside the voltage limits. */
  readonly aimPu: number;
  /** A voltage nearer than this to its limit calls for a move. */
  readonly keepPu: number;
}

/** With every load measured, and what is added to that with none. */
const LEAST: Margins = { aimPu: 0.001, keepPu: 0.00025 };
const UNMEASURED: Margins = { aimPu: 0.004, keepPu: 0.002 };
/** Each margin also holds this many of the mean surprises. */
const SURPRISES = { aim: 2, keep: 1.5 };
const CYCLES_AVERAGED = 30;
/** A larger surprise is an event, such as an outage, and says little about the next cycle. */
const LARGEST_SURPRISE_PU = 0.004;

export class MarginKeeper {
  readonly #watch: LimitWatch;
  readonly #fixedPu: number | undefined;
  readonly #loadPowers: number;
  #expected?: Standing;
  #meanSurprisePu = 0;
  #cycles = 0;

  constructor(network: Network, watch: LimitWatch, fixedPu?: number) {
    this.#watch = watch;
    this.#fixedPu = fixedPu;
    this.#loadPowers = 2 * network.units.filter(({ kind }) => kind === 'load').length;
  }

  /** What the next cycle should find. Undefined if that is not known. */
  expect(standing: Standing | undefined): void {
    this.#expected = standing;
  }

  marginsFor({ fit }: Estimate, present: Standing): Margins {
    if (this.#fixedPu !== undefined) return { aimPu: this.#fixedPu, keepPu: this.#fixedPu / 2 };
    if (this.#expected) {
      const surprisePu = Math.min(LARGEST_SURPRISE_PU, this.#watch.largestApproachPu(this.#expected, present));
      this.#cycles = Math.min(CYCLES_AVERAGED, this.#cycles + 1);
      this.#meanSurprisePu += (surprisePu - this.#meanSurprisePu) / this.#cycles;
    }
    const unmeasured = Math.max(0, 1 - fit.measurements / Math.max(1, this.#loadPowers));
    return {
      aimPu: LEAST.aimPu + unmeasured * UNMEASURED.aimPu + SURPRISES.aim * this.#meanSurprisePu,
      keepPu: LEAST.keepPu + unmeasured * UNMEASURED.keepPu + SURPRISES.keep * this.#meanSurprisePu,
    };
  }
}
