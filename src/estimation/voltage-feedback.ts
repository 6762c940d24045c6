import { limitedVoltage } from '../network/flows.js';
import type { VoltageLimit } from '../network/model.js';

/** The share of each new frame in the filtered error. */
const GAIN = 0.25;
/** The filter trails the newest error by at most this many voltage accuracies: more than that is no noise. */
const MAX_LAG = 2;

/** The plant's voltage less the model's, at each voltage limit, filtered over the frames. */
export class VoltageFeedback {
  readonly #limits: readonly VoltageLimit[];
  readonly #maxLagPu: number;
  readonly #errorsPu: Float64Array;
  #frames = 0;

  constructor(limits: readonly VoltageLimit[], accuracyPu: number) {
    this.#limits = limits;
    this.#maxLagPu = MAX_LAG * accuracyPu;
    this.#errorsPu = new Float64Array(limits.length);
  }

  forget(): void {
    this.#frames = 0;
  }

  /** Takes the fitted voltages and those of the model's load flow. Returns a copy of the filtered errors. */
  update(fitted: Float64Array, modelled: Float64Array, isNewFrame: boolean): Float64Array {
    const errors = this.#errorsPu;
    const limits = this.#limits;
    if (isNewFrame || this.#frames === 0) {
      const gain = Math.max(GAIN, 1 / ++this.#frames);
      for (let k = 0; k < limits.length; k++) {
        const latest = limitedVoltage(limits[k], fitted) - limitedVoltage(limits[k], modelled);
        const lag = (1 - gain) * (errors[k] - latest);
        errors[k] = latest + Math.max(-this.#maxLagPu, Math.min(this.#maxLagPu, lag));
      }
    }
    return errors.slice();
  }
}
