/**
 * How far inside their limits voltages are kept. That depends on how little of the network is measured, and on how far
 * its voltages have lately moved between two cycles, unforeseen.
 */
import type { Estimate } from '../estimation/types.js';
import type { Network } from '../network/model.js';
import type { LimitWatch, Standing } from './limit-watch.js';
import { MINUTE_MS } from './rules.js';

export interface Margins {
  /** Moves aim this far inside the voltage limits. */
  readonly aimPu: number;
  /** A voltage nearer than this to its limit calls for a move. */
  readonly keepPu: number;
}

/** With every load measured, and what is added to that with none. */
const LEAST: Margins = { aimPu: 0.001, keepPu: 0.00025 };
const UNMEASURED: Margins = { aimPu: 0.004, keepPu: 0.002 };
/** Each margin also holds this many of the mean surprises, and this many of the swings. */
const SURPRISES = { aim: 1.5, keep: 1.1 };
const SWINGS = { aim: 1.5, keep: 0.8 };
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
  #expected?: Standing;
  #meanSurprisePu = 0;
  #cycles = 0;
  readonly #spells: { readonly number: number; swingPu: number }[] = [];

  constructor(network: Network, watch: LimitWatch, fixedPu?: number) {
    this.#watch = watch;
    this.#fixedPu = fixedPu;
    this.#loadPowers = 2 * network.units.filter(({ kind }) => kind === 'load').length;
  }

  /** What the next cycle should find. Undefined if that is not known. */
  expect(standing: Standing | undefined): void {
    this.#expected = standing;
  }

  marginsFor({ fit }: Estimate, present: Standing, nowMs: number): Margins {
    if (this.#fixedPu !== undefined) return { aimPu: this.#fixedPu, keepPu: this.#fixedPu / 2 };
    if (this.#expected) this.#noteSurprise(this.#watch.largestChangePu(this.#expected, present), nowMs);
    const unmeasured = Math.max(0, 1 - fit.measurements / Math.max(1, this.#loadPowers));
    const [, swingPu = 0] = this.#spells.map((spell) => spell.swingPu).sort((a, b) => b - a);
    const surprisePu = this.#meanSurprisePu;
    return {
      aimPu: LEAST.aimPu + unmeasured * UNMEASURED.aimPu + SURPRISES.aim * surprisePu + SWINGS.aim * swingPu,
      keepPu: LEAST.keepPu + unmeasured * UNMEASURED.keepPu + SURPRISES.keep * surprisePu + SWINGS.keep * swingPu,
    };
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
