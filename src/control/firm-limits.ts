/**
 * The least violation in sum may deepen one violation to ease others, which no message may do. A limit that an answer
 * has traded away is made firm, at its present value, for the rest of the cycle.
 */
import type { FirmLimit } from '../vvo/types.js';
import { type Breach, type LimitWatch, type Margin, type Standing, worsened } from './limit-watch.js';

/** The optimiser takes a generator towards its band as fast as it may, whatever that costs. These are slower paces. */
const GENERATOR_PACES_PU = [0.002, 0];

export class FirmLimits {
  readonly #watch: LimitWatch;
  readonly #present: Standing;
  readonly #marginPu: Margin;
  readonly #limits = new Map<string, FirmLimit>();
  /** How often the generators beyond each end of their bands have been slowed. */
  readonly #slowed = { min: 0, max: 0 };

  constructor(watch: LimitWatch, present: Standing, marginPu: Margin) {
    this.#watch = watch;
    this.#present = present;
    this.#marginPu = marginPu;
  }

  get list(): FirmLimit[] {
    return [...this.#limits.values()];
  }

  /** True if the answer made something worse, and solving again may mend that. */
  learnFrom(answer: Standing): boolean {
    const worse = worsened(answer, this.#present);
    const traded = worse.filter(({ key }) => !this.#limits.has(key));
    const broken = worse.filter(({ key }) => this.#limits.has(key));
    for (const breach of traded)
      this.#limits.set(breach.key, this.#watch.noWorse(breach, this.#present, this.#marginPu));
    const hasSlowed = (['min', 'max'] as const).map((side) => this.#slowGenerators(side, broken));
    return traded.length > 0 || hasSlowed.includes(true);
  }

  /** Generators that come down from above their bands can only break lower limits, and the other way round. */
  #slowGenerators(side: FirmLimit['side'], broken: readonly Breach[]): boolean {
    const pacePu = GENERATOR_PACES_PU[this.#slowed[side]];
    if (pacePu === undefined || broken.every((breach) => breach.isVoltage && breach.side === side)) return false;
    const outside = this.#present.breaches.filter((breach) => breach.side === side && this.#watch.isRegulated(breach));
    for (const { key, point, value, limit, size } of outside) {
      this.#limits.set(key, { point, side, limit: value + Math.sign(limit - value) * Math.min(size, pacePu) });
    }
    this.#slowed[side]++;
    return outside.length > 0;
  }
}
