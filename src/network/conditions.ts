import type { Network } from './model.js';

/** All that changes from one moment to the next. None of it changes a sparsity pattern. */
export interface Conditions {
  /** For each port: power consumed at nominal voltage, per unit. A regulating or commanded unit's `portQ` is unused. */
  readonly portP: Float64Array;
  readonly portQ: Float64Array;
  /** 1 where in service. */
  readonly unitOn: Uint8Array;
  readonly elementOn: Uint8Array;
  /** For each device, in its point's unit. */
  readonly settings: Float64Array;
  /** For each regulated node: the voltage that it holds if it has no device. */
  readonly sourceVmPu: Float64Array;
}

/** The conditions that the model's file describes. */
export function initialConditions(network: Network): Conditions {
  return {
    portP: Float64Array.from(network.ports, (port) => port.p),
    portQ: Float64Array.from(network.ports, (port) => port.q),
    unitOn: Uint8Array.from(network.units, (unit) => Number(unit.inService)),
    elementOn: Uint8Array.from(network.elements, (element) => Number(element.inService)),
    settings: Float64Array.from(network.devices, (device) => device.initial),
    sourceVmPu: Float64Array.from(network.regulatedNodes, (regulated) => regulated.vmPu),
  };
}

export function copyConditions(conditions: Conditions): Conditions {
  return {
    portP: conditions.portP.slice(),
    portQ: conditions.portQ.slice(),
    unitOn: conditions.unitOn.slice(),
    elementOn: conditions.elementOn.slice(),
    settings: conditions.settings.slice(),
    sourceVmPu: conditions.sourceVmPu.slice(),
  };
}
