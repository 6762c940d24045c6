import { elementPower, limitedVoltage } from '../network/flows.js';
import type { Device, Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import type { ObjectiveWeights, OptimiserOptions } from './types.js';

export type Weights = Required<ObjectiveWeights>;

/** What the `effort` term divides a generator's move by, unless the generator has a range. */
const USUAL_VOLTAGE_RANGE_PU = 0.1;

export function weightsOf({ objective = 'losses' }: OptimiserOptions): Weights {
  const given = typeof objective === 'string' ? { [objective]: 1 } : objective;
  const { losses = 0, energy = 0, reactiveLosses = 0, voltage = 0, effort = 0 } = given as ObjectiveWeights;
  return { losses, energy, reactiveLosses, voltage, effort };
}

/** The width of a device's range, or a usual one where it has no bounds. */
export function rangeOf(network: Network, { min, max, group }: Device): number {
  if (max - min > 0 && max - min < Infinity) return max - min;
  return group === 'generators' ? USUAL_VOLTAGE_RANGE_PU : group === 'inverters' ? network.baseMva : 1;
}

/** The objective of a network as it stands, so without any effort. */
export function objectiveAt(network: Network, state: OperatingPoint, options: OptimiserOptions): number {
  const weights = weightsOf(options);
  let total = weights.losses * state.lossesMw + weights.energy * state.demandMw;
  if (weights.reactiveLosses) total += weights.reactiveLosses * reactiveLossesMvar(network, state);
  for (const limit of weights.voltage ? network.voltageLimits : []) {
    if (!limit.service || !state.live[limit.from]) continue;
    total += weights.voltage * (limitedVoltage(limit, state.voltages) - (options.targetVoltagePu ?? 1)) ** 2;
  }
  return total;
}

function reactiveLossesMvar(network: Network, state: OperatingPoint): number {
  let total = 0;
  network.elements.forEach(({ ends, countsAsLoss }, element) => {
    for (let end = 0; countsAsLoss && end < ends.length; end++) {
      for (let at = 0; at < ends[end].length; at++) total += elementPower(network, state, element, end, at).q;
    }
  });
  return total * network.baseMva;
}
