import { type Device, isStepped, type Network } from '../network/model.js';
import { rangeOf } from './objective.js';
import type { OptimiserOptions } from './types.js';

/** A gang of taps or capacitors, or one reactive source: one variable. A generator's voltage needs none of its own. */
export interface Control {
  /** Each device's setting is its direction times the control's. */
  readonly members: readonly { readonly device: number; readonly direction: 1 | -1 }[];
  readonly stepped: boolean;
  /** The variable is the setting times this, which gives it about the range of a voltage. */
  readonly scale: number;
}

const VARIABLE_RANGE = 0.2;

export function mayMove(device: Device, { controls }: OptimiserOptions): boolean {
  return device.controlled && (controls?.includes(device.group) ?? true);
}

export function findControls(network: Network, options: OptimiserOptions): Control[] {
  const gangs = new Map<string | number, { device: number; direction: 1 | -1 }[]>();
  network.devices.forEach((device, index) => {
    if (device.group === 'generators' || !mayMove(device, options)) return;
    const key = device.gang && isStepped(device) ? `${device.group}/${device.gang.id}` : index;
    gangs.set(key, [...(gangs.get(key) ?? []), { device: index, direction: device.gang?.direction ?? 1 }]);
  });
  return Array.from(gangs.values(), (members) => {
    const first = network.devices[members[0].device];
    return { members, stepped: isStepped(first), scale: VARIABLE_RANGE / rangeOf(network, first) };
  });
}
