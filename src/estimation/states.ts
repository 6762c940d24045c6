import { type Conditions, initialConditions } from '../network/conditions.js';
import { isStepped, type Network } from '../network/model.js';
import type { Reading } from './readings.js';

/** No generator holds a voltage outside these, so such a read-back is a fault of the telemetry. */
const PLAUSIBLE_SETPOINT_PU = { min: 0.5, max: 1.5 };

/** A tap that is controlled in a narrower range still has this many steps. */
const USUAL_TAP_STEPS = 16;

/** The switch states, unit states and device settings that the readings give. */
export class States {
  /** Its powers and source voltages stay the model's. */
  readonly conditions: Conditions;
  /** 1 for each device with a usable read-back. */
  readonly isReadBack: Uint8Array;
  /** The time of the newest reading that changed a state or a stepped setting. */
  switchedMs = -Infinity;
  readonly #network: Network;
  readonly #readings: Reading[] = [];
  #seen = 0;

  constructor(network: Network) {
    this.#network = network;
    this.conditions = initialConditions(network);
    this.isReadBack = new Uint8Array(network.devices.length);
  }

  /** A read-back from before `oldestMs` has lapsed if it used to be repeated. True if anything has switched. */
  update(all: readonly Reading[], oldestMs: number): boolean {
    for (; this.#seen < all.length; this.#seen++) {
      const { type } = all[this.#seen].point;
      if (type === 'setting' || type === 'unit-state' || type === 'element-state') this.#readings.push(all[this.#seen]);
    }
    const { unitOn, elementOn, settings } = this.conditions;
    let anySwitched = false;
    const set = (values: Uint8Array | Float64Array, at: number, value: number): boolean => {
      const differs = values[at] !== value;
      values[at] = value;
      return differs;
    };
    for (const { point, value, quality, timeMs, changedMs } of this.#readings) {
      if (Number.isNaN(value)) continue;
      let switched = false;
      if (point.type === 'unit-state') switched = set(unitOn, point.unit, Number(value !== 0));
      else if (point.type === 'element-state') switched = set(elementOn, point.element, Number(value !== 0));
      else if (point.type === 'setting') {
        const isPossible = this.#isPossible(point.device, value);
        const hasLapsed = timeMs < oldestMs && timeMs > changedMs;
        this.isReadBack[point.device] = Number(isPossible && quality === 'good' && !hasLapsed);
        switched = isPossible && set(settings, point.device, value) && isStepped(this.#network.devices[point.device]);
      }
      anySwitched ||= switched;
      if (switched) this.switchedMs = Math.max(this.switchedMs, changedMs);
    }
    return anySwitched;
  }

  /** A device may stand outside the range that it is controlled in, but not by as much again. */
  #isPossible(index: number, value: number): boolean {
    const { group, min, max } = this.#network.devices[index];
    if (group === 'generators') return value > PLAUSIBLE_SETPOINT_PU.min && value < PLAUSIBLE_SETPOINT_PU.max;
    if (group === 'capacitors' && value < 0) return false;
    const span = Math.max(max - min, group === 'taps' ? USUAL_TAP_STEPS : 0);
    return value >= min - span && value <= max + span;
  }
}
