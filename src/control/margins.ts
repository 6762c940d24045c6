/**
 * How far inside their limits voltages are kept. That depends on how little of the network is measured, and on how far
 * its voltages have lately moved between two cycles, unforeseen.
 */
import type { Estimate } from '../estimation/types.js';
import type { Network } from '../network/model.js';
import type { LimitWatch, Margin, Standing } from './limit-watch.js';
import { Rebounds } from './rebounds.js';
import { MINUTE_MS } from './rules.js';

export interface Margins {
  /** Moves aim this far inside the voltage limits. */
  readonly aimPu: Margin;
  /** A voltage nearer than this to its limit calls for a move. */
  readonly keepPu: Margin;
}

/** With every load measured, and what is added to that with none. */
const LEAST_PU = { aim: 0.001, keep: 0.00025 };
const UNMEASURED_PU = { aim: 0.004, keep: 0.002 };
/** Each margin also holds this many of the mean surprises, and this many of the swings. */
const SURPRISES = { aim: 1.5, keep: 1.1 };
const SWINGS = { aim: 0.3, keep: 0.1 };
/** While there are swings, each voltage's margins also hold this much of its rebound, up to a few swings. */
const REBOUNDS = { aim: 1, keep: 0.7, mostSwings: 3 };
const CYCLES_AVERAGED = 30;
/** Up to this a surprise is noise or drift. What lies beyond is a swing, as from a cloud. */
const DRIFT_PU = 0.004;
const LARGEST_SWING_PU = 0.012;
/** The largest swing is kept for each of the last spells. One spell alone may be an outage, and does not count. */
const SPELL_MS = 5 * MINUTE_MS;
const SPELLS_KEPT = 12;

export class MarginKeeper {
  readonly #watch: LimitWatch;
  readonly #fixedPu: number | undefined;
  readonly #loadPowers: number;
  readonly #rebounds: Rebounds;
  #expected?: Standing;
  #meanSurprisePu = 0;
  #cycles = 0;
  readonly #spells: { readonly number: number; swingPu: number }[] = [];

  constructor(network: Network, watch: LimitWatch, fixedPu?: number) {
    this.#watch = watch;
    this.#fixedPu = fixedPu;
    this.#rebounds = new Rebounds(network.voltageLimits.length);
    this.#loadPowers = 2 * network.units.filter(({ kind }) => kind === 'load').length;
  }

  /** What the next cycle should find. Undefined if that is not known. */
  expect(standing: Standing | undefined): void {
    this.#expected = standing;
  }

  marginsFor({ fit }: Estimate, present: Standing, nowMs: number): Margins {
    if (this.#fixedPu !== undefined) return { aimPu: this.#fixedPu, keepPu: this.#fixedPu / 2 };
    if (this.#expected) {
      this.#noteSurprise(this.#watch.largestChangePu(this.#expected, present), nowMs);
      this.#rebounds.note(this.#expected.voltagesPu, present.voltagesPu, nowMs);
    }
    const unmeasured = Math.max(0, 1 - fit.measurements / Math.max(1, this.#loadPowers));
    const [, swingPu = 0] = this.#spells.map((spell) => spell.swingPu).sort((a, b) => b - a);
    const marginFor = (use: 'aim' | 'keep'): Margin => {
      const sharedPu =
        LEAST_PU[use] + unmeasured * UNMEASURED_PU[use] + SURPRISES[use] * this.#meanSurprisePu + SWINGS[use] * swingPu;
      if (swingPu === 0) return sharedPu;
      return present.voltagesPu.map((voltagePu, at) => {
        const reboundPu = this.#rebounds.towards[this.#watch.nearerEnd(at, voltagePu)][at];
        return sharedPu + REBOUNDS[use] * Math.min(reboundPu, REBOUNDS.mostSwings * swingPu);
      });
    };
    return { aimPu: marginFor('aim'), keepPu: marginFor('keep') };
  }

  #noteSurprise(surprisePu: number, nowMs: number): void {
    this.#cycles = Math.min(CYCLES_AVERAGED, this.#cycles + 1);
    this.#meanSurprisePu += (Math.min(DRIFT_PU, surprisePu) - this.#meanSurprisePu) / this.#cycles;
    const number = Math.floor(nowMs / SPELL_MS);
    if (this.#spells.at(-1)?.number !== number) this.#spells.push({ number, swingPu: 0 });
    if (this.#spells.length > SPELLS_KEPT) this.#spells.shift();
    const spell = this.#spells[this.#spells.length - 1];
    spell.swingPu = Math.max(spell.swingPu, Math.min(LARGEST_SWING_PU, surprisePu - DRIFT_PU));
  }
}
