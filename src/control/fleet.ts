/** All of a network's devices: their read-backs, the gangs in which they move, and their bounds for one cycle. */
import { InputError } from '../errors.js';
import type { Readings } from '../estimation/readings.js';
import type { Estimate } from '../estimation/types.js';
import { magnitude, reactiveHeadroomMvar, voltageAcross } from '../network/flows.js';
import { GROUND, type Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { localModePoint } from '../network/points.js';
import { didYouMean } from '../suggest.js';
import { voltageBands } from '../vvo/limits.js';
import { DeviceMemory } from './device-memory.js';
import { Gang, type Move } from './gang.js';
import type { ControllerOptions } from './options.js';
import { ruledDevices } from './rules.js';
import { type Span, SupervisedDevice } from './supervised-device.js';
import type { CommandOutcome, DurableDevice } from './types.js';

/** Of a generator's largest move. */
const WIND_UP_SHARE = 0.9;

export interface Bounds {
  readonly lowest: Float64Array;
  readonly highest: Float64Array;
}

export class Fleet {
  readonly devices: readonly SupervisedDevice[];
  readonly gangs: readonly Gang[];
  readonly #network: Network;
  readonly #localPoints: readonly string[];
  /** The elements that a device drives. */
  readonly #driven: readonly number[];
  /** What was stored for devices that this model lacks. It is kept for when they return. */
  readonly #absent: Record<string, DurableDevice>;

  constructor(
    network: Network,
    options: ControllerOptions,
    stored: Readonly<Record<string, DurableDevice>>,
    onChange: () => void,
  ) {
    const groups = options.optimiser?.controls;
    this.#network = network;
    this.#absent = { ...stored };
    this.devices = ruledDevices(network, options.control).map((ruled) => {
      const { point, controlled, group } = ruled.device;
      delete this.#absent[point];
      const memory = new DeviceMemory(stored[point] ?? {}, onChange);
      return new SupervisedDevice(ruled, controlled && (groups?.includes(group) ?? true), memory);
    });
    this.gangs = gangsOf(network, this.devices, options);
    this.#localPoints = network.devices.map(({ point }) => localModePoint(point));
    this.#driven = network.elements.flatMap(({ drive }, index) => (drive ? [index] : []));
  }

  /** By its point, in any letter case. */
  named(point: string): SupervisedDevice {
    const wanted = point.trim().toLowerCase();
    const found = this.devices.find(({ device }) => device.point.toLowerCase() === wanted);
    if (found) return found;
    const known = this.#network.devices.map((device) => device.point);
    throw new InputError(`"${point}" is no control point of the network${didYouMean(point, known)}`);
  }

  stored(): Record<string, DurableDevice> {
    const entries = this.devices.map(({ device, memory }) => [device.point, memory.stored] as const);
    return { ...this.#absent, ...Object.fromEntries(entries.filter(([, fields]) => Object.keys(fields).length > 0)) };
  }

  /** Follows the read-backs, and returns the outcomes of the orders that have ended. */
  observe(readings: Readings, estimate: Estimate | undefined, nowMs: number, isWatched: boolean): CommandOutcome[] {
    if (estimate) this.#followTopology(estimate);
    const assumed = new Set(estimate?.assumedDevices);
    const outcomes: CommandOutcome[] = [];
    for (const supervised of this.devices) {
      const reading = readings.get(supervised.device.point);
      const isUsable = reading?.quality === 'good' && !assumed.has(supervised.index);
      const value = isUsable && (!supervised.isStepped || Number.isInteger(reading.value)) ? reading.value : undefined;
      const isLocal = readings.get(this.#localPoints[supervised.index])?.value === 1;
      const outcome =
        supervised.observe({ value, isLocal }, nowMs, isWatched) ?? closeOrder(supervised, readings.newestMs, nowMs);
      if (outcome) outcomes.push(outcome);
    }
    return outcomes;
  }

  /** Until the next `observe`, takes devices that have never been reported to be where the estimate has them. */
  assumeUnreported(readings: Readings, { state }: Estimate): void {
    for (const supervised of this.devices) {
      if (readings.get(supervised.device.point)) continue;
      supervised.setting = state.conditions.settings[supervised.index];
      supervised.isKnown = true;
    }
  }

  /** For each device, `spanOf` its gang; or, where that gives none, its place in `settings`. */
  bounds(settings: Float64Array, spanOf: (gang: Gang) => Span | undefined): Bounds {
    const bounds = { lowest: settings.slice(), highest: settings.slice() };
    for (const gang of this.gangs) {
      const span = spanOf(gang);
      if (span) gang.write(span, bounds);
    }
    return bounds;
  }

  /** True for a move that brings a setpoint nearer to the voltage of a generator that cannot follow it. */
  unwinds({ device, value }: Move, { voltages }: OperatingPoint): boolean {
    const regulated = this.#network.regulatedNodes.find(({ devices }) => devices.includes(device.index));
    if (!regulated) return false;
    const voltagePu = magnitude(voltageAcross(voltages, regulated.node));
    return Math.abs(device.setting - voltagePu) - Math.abs(value - voltagePu) > WIND_UP_SHARE * device.rules.maxMove;
  }

  #followTopology({ state: { conditions, live } }: Estimate): void {
    const { elements, units, ports, regulatedNodes } = this.#network;
    for (const supervised of this.devices) supervised.isInService = false;
    for (const index of this.#driven) {
      const { drive, ends } = elements[index];
      const isLive = conditions.elementOn[index] === 1 && ends[0].some((node) => node !== GROUND && live[node]);
      if (drive && isLive) this.devices[drive.device].isInService = true;
    }
    for (const { node, units: running, devices } of regulatedNodes) {
      devices.forEach((device, k) => {
        this.devices[device].isInService = live[node] === 1 && conditions.unitOn[running[k]] === 1;
      });
    }
    units.forEach((unit, index) => {
      if (unit.reactiveDevice === undefined) return;
      const supervised = this.devices[unit.reactiveDevice];
      supervised.isInService = conditions.unitOn[index] === 1 && unit.ports.some((port) => live[ports[port].from]);
      supervised.headroom = reactiveHeadroomMvar(this.#network, unit, conditions.portP);
    });
  }
}

/** A try has failed only once a frame from after its deadline still lacks the read-back. */
function closeOrder(supervised: SupervisedDevice, newestMs: number, nowMs: number): CommandOutcome | undefined {
  const { order, rules } = supervised;
  if (!order) return undefined;
  if (supervised.bar(nowMs)) return supervised.abandon();
  return newestMs >= order.dueMs && order.tries >= rules.tries ? supervised.giveUp(nowMs) : undefined;
}

/** Generators on one bus are a gang too, whose setpoints stay within that bus's band. */
function gangsOf(network: Network, devices: readonly SupervisedDevice[], options: ControllerOptions): Gang[] {
  const bands = voltageBands(network, options.optimiser ?? {});
  const limitAt = new Map(network.voltageLimits.flatMap(({ from, to }, at) => (to === GROUND ? [[from, at]] : [])));
  const generators = network.regulatedNodes
    .filter((regulated) => regulated.devices.length > 0)
    .map((regulated) => {
      const at = limitAt.get(regulated.node);
      const band = at === undefined ? undefined : { lowest: bands.min[at], highest: bands.max[at] };
      return new Gang(
        regulated.devices.map((index) => devices[index]),
        band,
      );
    });
  const taken = new Set(generators.flatMap(({ members }) => members));
  const others = new Map<string | number, SupervisedDevice[]>();
  for (const supervised of devices) {
    const key = supervised.device.gang?.id ?? supervised.index;
    if (!taken.has(supervised)) others.set(key, [...(others.get(key) ?? []), supervised]);
  }
  return [...generators, ...[...others.values()].map((members) => new Gang(members))];
}
