/** Tries moves on the model, by load flow, before they go out. */
import type { Estimate } from '../estimation/types.js';
import type { OperatingPoint } from '../network/operating-point.js';
import type { LoadFlow } from '../powerflow/load-flow.js';
import type { Move } from './gang.js';
import { type LimitWatch, type Standing, worsened } from './limit-watch.js';

export class Trial {
  readonly present: Standing;
  readonly #loadFlow: LoadFlow;
  readonly #watch: LimitWatch;
  readonly #estimate: Estimate;

  constructor(loadFlow: LoadFlow, watch: LimitWatch, estimate: Estimate) {
    this.#loadFlow = loadFlow;
    this.#watch = watch;
    this.#estimate = estimate;
    this.present = this.assess(estimate.state);
  }

  assess(state: OperatingPoint): Standing {
    return this.#watch.assess(state, this.#estimate.voltageErrorsPu);
  }

  /** The network after `moves`, solved from `start`. Undefined if it has no solution. */
  predict(moves: readonly Move[], start = this.#estimate.state): OperatingPoint | undefined {
    const { state } = this.#estimate;
    if (moves.length === 0) return state;
    const settings = state.conditions.settings.slice();
    for (const { device, value } of moves) settings[device.index] = value;
    const result = this.#loadFlow.solve({ ...state.conditions, settings }, { start, reactiveLimits: true });
    return result.converged ? result.state : undefined;
  }

  /** The network after `moves`, if they create and deepen no violation, whether or not those `underWay` ever arrive. */
  check(moves: readonly Move[], underWay: readonly Move[] = []): Standing | undefined {
    const alone = this.#noWorse(moves, []);
    if (!alone || underWay.length === 0) return alone;
    const arrived = this.predict(underWay);
    return this.#noWorse([...underWay, ...moves], arrived ? [this.assess(arrived)] : []) && alone;
  }

  #noWorse(moves: readonly Move[], others: readonly Standing[]): Standing | undefined {
    const state = this.predict(moves);
    const after = state && this.assess(state);
    return after && worsened(after, this.present, ...others).length === 0 ? after : undefined;
  }
}
