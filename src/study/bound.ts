/** What perfect knowledge and free switching give: the optimum of each moment, in whole steps. */
import type { Conditions } from '../network/conditions.js';
import { isStepped, type Network } from '../network/model.js';
import { Optimiser } from '../vvo/optimiser.js';
import type { OptimiserOptions } from '../vvo/types.js';
import { type Sample, sampleOf } from './tally.js';

/** A continuous setpoint that moves by less than this, in its own unit, has only followed the solver's tolerance. */
const LEAST_CHANGE = 1e-5;

export class Bound {
  /** For each device: its steps, or the changes of its setpoint. */
  readonly operations: number[];
  readonly #options: OptimiserOptions;
  #network: Network;
  #optimiser: Optimiser;
  #settings: Float64Array;

  /** `settings` are where the devices stand at the start. */
  constructor(network: Network, options: OptimiserOptions, settings: Float64Array) {
    this.#settings = settings;
    this.operations = network.devices.map(() => 0);
    this.#options = options;
    this.#network = network;
    this.#optimiser = new Optimiser(network, options);
  }

  /**
   * `network` and `conditions` are the plant's true ones. The search for whole steps is not exhaustive, so where the
   * controller's own state, `reached`, keeps every limit and does better, that is the bound.
   */
  at(network: Network, conditions: Conditions, reached: Sample | undefined): Sample | undefined {
    if (network !== this.#network) {
      this.#network = network;
      this.#optimiser = new Optimiser(network, this.#options);
    }
    const result = this.#optimiser.solve(conditions, {});
    const found = result.status === 'failed' ? undefined : sampleOf(network, result.state, this.#options);
    const isBeaten = reached?.keepsEveryLimit && !(found?.keepsEveryLimit && found.objective <= reached.objective);
    const best = isBeaten ? reached : found;
    if (best) this.#count(best.state.conditions.settings);
    return best;
  }

  #count(settings: Float64Array): void {
    this.#network.devices.forEach((device, index) => {
      const change = Math.abs(settings[index] - this.#settings[index]);
      this.operations[index] += isStepped(device) ? Math.round(change) : Number(change > LEAST_CHANGE);
    });
    this.#settings = settings;
  }
}
