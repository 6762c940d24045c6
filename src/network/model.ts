/**
 * The network model: plain, immutable data that can cross to a worker thread.
 *
 * The unit is the node, one conductor of a bus. Everything is per unit: a node's voltage on its bus's base, and power
 * on `baseMva`, so that S = V·conj(I) at every node, in balanced and three-phase models alike. Fields that hold a
 * number such as `bus`, `node` or `device` are indices into the lists of `Network`.
 */
import type { LocalControl } from './local-control.js';
import type { VoltageResponse } from './voltage-response.js';

/** Stands in for a node index where a conductor is earthed. */
export const GROUND = -1;

export interface Network {
  readonly name: string;
  readonly kind: 'balanced' | 'three-phase';
  readonly baseMva: number;
  readonly buses: readonly Bus[];
  readonly nodes: readonly Node[];
  readonly elements: readonly Element[];
  readonly units: readonly Unit[];
  readonly ports: readonly Port[];
  readonly regulatedNodes: readonly RegulatedNode[];
  readonly devices: readonly Device[];
  readonly voltageLimits: readonly VoltageLimit[];
  readonly localControls: readonly LocalControl[];
  /** The shapes that units name as their `profile`. */
  readonly profiles?: readonly Profile[];
  /** What the reader found and does not model, each with its place. */
  readonly warnings: readonly string[];
}

export interface Bus {
  readonly name: string;
  /** kV at 1 pu: between lines in a balanced model, to ground in a three-phase one. 0 if the file gives none. */
  readonly baseKv: number;
  readonly nodes: readonly number[];
  /** True for the ideal side of a source, which is no bus of the user's and has no points. */
  readonly internal?: boolean;
  readonly position?: { readonly x: number; readonly y: number };
}

export interface Node {
  readonly bus: number;
  /** The OpenDSS node number; 1 in a balanced model. */
  readonly conductor: number;
  /** The file's voltage, as a first guess. Without one, solvers start from the unloaded network. */
  readonly start?: { readonly vmPu: number; readonly vaRad: number };
}

/** A square matrix, row by row. */
export interface ComplexMatrix {
  readonly re: readonly number[];
  readonly im: readonly number[];
}

/** Anything linear: the currents into it are Y·V. */
export interface Element {
  /** The first part of its points' names. A `shunt` is a balanced model's bus shunt, and has no points. */
  readonly kind: 'branch' | 'line' | 'transformer' | 'reactor' | 'capacitor' | 'shunt' | 'source';
  readonly name: string;
  /** The node, or GROUND, of each conductor of each end. Y's rows follow this order, end by end. */
  readonly ends: readonly (readonly number[])[];
  /** Y = Y₀ + t·Y₁ + t²·Y₂ for the `drive` t. Y₀ alone without one. */
  readonly admittance: readonly ComplexMatrix[];
  readonly drive?: Drive;
  readonly inService: boolean;
  /** False where the power taken is load, as in a bus shunt, or lies outside the network, as in a source. */
  readonly countsAsLoss: boolean;
  /** The most current in any conductor of the first two ends. */
  readonly ratingPu?: number;
  readonly lengthKm?: number;
}

/** How a device's setting scales an element: t = (offset + slope · setting) ^ exponent. */
export interface Drive {
  readonly device: number;
  readonly offset: number;
  readonly slope: number;
  readonly exponent: 1 | -1;
}

/** Anything given by its power: a load, a generator or an inverter. */
export interface Unit {
  readonly kind: 'load' | 'generator' | 'inverter';
  readonly name: string;
  readonly ports: readonly number[];
  readonly response: VoltageResponse;
  readonly inService: boolean;
  /** Reactive power produced, over all ports. Applies where the unit regulates voltage. */
  readonly reactiveRangePu?: { readonly min: number; readonly max: number };
  /** The device that sets the reactive power produced, in Mvar, shared equally by the ports. */
  readonly reactiveDevice?: number;
  /** The apparent power that bounds `reactiveDevice`, and is an inverter's size. */
  readonly ratingPu?: number;
  /** Below this active power, `reactiveDevice` has no effect. */
  readonly reactiveFromPu?: number;
  /** The most active power that it can produce. */
  readonly capacityPu?: number;
  /** The name of the profile that the model gives it. */
  readonly profile?: string;
}

/** Multipliers of a unit's power, which repeat after the last. */
export interface Profile {
  readonly name: string;
  /** The hour of each sample, rising; the last is also the period. */
  readonly hours: readonly number[];
  readonly p: readonly number[];
  /** Reactive power follows `p` without these. */
  readonly q?: readonly number[];
}

/** One phase of a unit, between two nodes or a node and GROUND. */
export interface Port {
  readonly unit: number;
  readonly from: number;
  readonly to: number;
  /** The voltage across the port that its `response` calls 1: √3 for a delta load at its bus's base. */
  readonly nominalPu: number;
  /** Power consumed at nominal voltage; negative where it is produced. */
  readonly p: number;
  readonly q: number;
}

/** A node whose voltage magnitude is held: a generator's bus, or one phase of a source's ideal side. */
export interface RegulatedNode {
  readonly node: number;
  /** The generators that hold it, while any is in service. Empty for a source, which always does. */
  readonly units: readonly number[];
  /** The voltage device of each of `units`. */
  readonly devices: readonly number[];
  /** The voltage held where there is no device. */
  readonly vmPu: number;
  /** Present on a slack node, which also holds its angle and makes up the balance of active power. */
  readonly slackAngleRad?: number;
}

/** What `--controls` selects by. `capacitors` covers reactors, and `inverters` every continuous reactive source. */
export type DeviceGroup = 'generators' | 'taps' | 'capacitors' | 'inverters';

/** One control point. Its setting, and all its fields, are in the point's own unit. */
export interface Device {
  readonly point: string;
  readonly group: DeviceGroup;
  /** The equipment's range. A generator's is unbounded unless configured: its bus's voltage limits bound it. */
  readonly min: number;
  readonly max: number;
  readonly initial: number;
  /** False where the optimiser must leave it as it is. */
  readonly controlled: boolean;
  /** Devices with the same `id` move together: each takes `direction` times their common setting. */
  readonly gang?: { readonly id: string; readonly direction: 1 | -1 };
}

/** Bounds on the voltage between two nodes, or a node and GROUND. */
export interface VoltageLimit {
  /** `bus/9/vm_pu`, `bus/671/vm_pu/2`, or `bus/671/vm_pu/1-2` between phases. */
  readonly point: string;
  readonly from: number;
  readonly to: number;
  /** The voltage across the two that the point, `min` and `max` call 1. */
  readonly nominalPu: number;
  readonly min: number;
  readonly max: number;
  /** True where `--vmin` and `--vmax` apply: every bus of a balanced model, the loads' terminals of a feeder. */
  readonly service: boolean;
}

/** Taps and capacitors take whole settings. */
export function isStepped(device: Device): boolean {
  return device.group === 'taps' || device.group === 'capacitors';
}
