/** Tries moves on the model, by load flow, before they go out. */
import type { Estimate } from '../estimation/types.js';
import type { OperatingPoint } from '../network/operating-point.js';
import type { LoadFlow } from '../powerflow/load-flow.js';
import type { Move } from './gang.js';
import { type Breach, type LimitWatch, type Standing, worsened } from './limit-watch.js';

export type Verdict =
  | { readonly isSafe: true; readonly after: Standing }
  /** `worsened` is empty where the load flow has no solution. */
  | { readonly isSafe: false; readonly worsened: readonly Breach[] };

export class Trial {
  readonly present: Standing;
  readonly #loadFlow: LoadFlow;
  readonly #watch: LimitWatch;
  readonly #estimate: Estimate;
  readonly #reactiveLimits: boolean;

  constructor(loadFlow: LoadFlow, watch: LimitWatch, estimate: Estimate, reactiveLimits: boolean) {
    this.#loadFlow = loadFlow;
    this.#watch = watch;
    this.#estimate = estimate;
    this.#reactiveLimits = reactiveLimits;
    this.present = this.assess(estimate.state);
  }

  assess(state: OperatingPoint): Standing {
    return this.#watch.assess(state, this.#estimate.voltageErrorsPu);
  }

  /** The network after `moves`. Undefined if it has no solution. */
  predict(moves: readonly Move[]): OperatingPoint | undefined {
    const start = this.#estimate.state;
    if (moves.length === 0) return start;
    const settings = start.conditions.settings.slice();
    for (const { device, value } of moves) settings[device.index] = value;
    const result = this.#loadFlow.solve(
      { ...start.conditions, settings },
      { start, reactiveLimits: this.#reactiveLimits },
    );
    return result.converged ? result.state : undefined;
  }

  /** Moves are safe if they create and deepen no violation, whether or not those `underWay` ever arrive. */
  check(moves: readonly Move[], underWay: readonly Move[] = []): Verdict {
    const alone = this.#compare(moves, []);
    if (!alone.isSafe || underWay.length === 0) return alone;
    const arrived = this.predict(underWay);
    const together = this.#compare([...underWay, ...moves], arrived ? [this.assess(arrived)] : []);
    return together.isSafe ? alone : together;
  }

  #compare(moves: readonly Move[], others: readonly Standing[]): Verdict {
    const state = this.predict(moves);
    if (!state) return { isSafe: false, worsened: [] };
    const after = this.assess(state);
    const worse = worsened(after, this.present, ...others);
    return worse.length === 0 ? { isSafe: true, after } : { isSafe: false, worsened: worse };
  }
}
