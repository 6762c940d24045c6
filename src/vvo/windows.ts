import type { Conditions } from '../network/conditions.js';
import type { Equations } from '../network/equations/equations.js';
import { reactiveHeadroomMvar } from '../network/flows.js';
import type { Device, Unit } from '../network/model.js';
import type { Control } from './controls.js';
import type { SolveRequest } from './types.js';

/** For each control, the settings that it may take in one solve. Equal ends hold it. */
export interface Windows {
  readonly low: Float64Array;
  readonly high: Float64Array;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}

/** A window that holds no whole step, as that of a device held between two, keeps its lower end. */
export function nearestStep(setting: number, { low, high }: Windows, control: number): number {
  const least = Math.ceil(low[control]);
  const most = Math.floor(high[control]);
  return least > most ? low[control] : clamp(Math.round(setting), least, most) + 0;
}

/** A setting, as near to `value` as the request lets the device be. The request has the last word over its range. */
export function allowed(value: number, device: number, { lowest, highest }: SolveRequest): number {
  return clamp(value, lowest ? lowest[device] : -Infinity, highest ? highest[device] : Infinity);
}

/** Finds how far each control may go, from its devices' ranges, the request and the topology. */
export class ControlWindows implements Windows {
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** Each control's setting at present: its first device's. */
  readonly present: Float64Array;
  /** 1 where the devices stay each as it is: they have no setting in common, or no effect on the network. */
  readonly idle: Uint8Array;
  readonly #equations: Equations;
  readonly #controls: readonly Control[];
  /** For each control that is a reactive source, its unit. */
  readonly #units: readonly (Unit | undefined)[];
  readonly #hasEffect: Uint8Array;

  constructor(equations: Equations, controls: readonly Control[]) {
    const unitOf = new Map(equations.network.units.map((unit) => [unit.reactiveDevice, unit]));
    this.#equations = equations;
    this.#controls = controls;
    this.#units = controls.map(({ members }) => unitOf.get(members[0].device));
    this.#hasEffect = new Uint8Array(equations.network.devices.length);
    this.low = new Float64Array(controls.length);
    this.high = new Float64Array(controls.length);
    this.present = new Float64Array(controls.length);
    this.idle = new Uint8Array(controls.length);
  }

  /** Follows a change of the equations' topology. */
  switchElements(): void {
    const { network, topology, ports } = this.#equations;
    const hasEffect = this.#hasEffect.fill(0);
    network.elements.forEach(({ drive, ends }, element) => {
      if (drive && topology.elementOn[element] && ends.flat().some((node) => topology.live[node])) {
        hasEffect[drive.device] = 1;
      }
    });
    for (const { reactiveDevice, ports: own } of network.units) {
      if (reactiveDevice !== undefined && own.some((port) => ports.on[port])) hasEffect[reactiveDevice] = 1;
    }
  }

  update({ settings, portP }: Conditions, request: SolveRequest): void {
    const { network } = this.#equations;
    const controls = this.#controls;
    for (let control = 0; control < controls.length; control++) {
      const { members } = controls[control];
      const unit = this.#units[control];
      const headroom = unit ? reactiveHeadroomMvar(network, unit, portP) : Infinity;
      let low = -Infinity;
      let high = Infinity;
      let hasEffect = 0;
      for (let k = 0; k < members.length; k++) {
        const { device, direction } = members[k];
        const { min, max }: Device = network.devices[device];
        const least = direction * clamp(allowed(min, device, request), -headroom, headroom);
        const most = direction * clamp(allowed(max, device, request), -headroom, headroom);
        low = Math.max(low, Math.min(least, most));
        high = Math.min(high, Math.max(least, most));
        hasEffect |= this.#hasEffect[device];
      }
      const present = members[0].direction * settings[members[0].device];
      const isIdle = !hasEffect || low > high;
      this.present[control] = present;
      this.idle[control] = Number(isIdle);
      this.low[control] = isIdle ? present : low;
      this.high[control] = isIdle ? present : high;
    }
  }
}
