/** Faults: what each one strikes, and which are in force. */
import { InputError } from '../src/errors.js';
import { matcherOf } from '../src/name-pattern.js';
import { type Element, GROUND, isStepped, type Network } from '../src/network/model.js';
import type { Point } from '../src/network/points.js';
import { didYouMean } from '../src/suggest.js';
import { unitName } from './demand.js';
import type { Fault, FaultKind } from './types.js';

/** What a fault's target names. `switchable` counts the elements, and then the units. */
type Subject = 'meter' | 'device' | 'switchable' | 'bus' | 'load' | 'branch';

interface KindRule {
  readonly subject?: Subject;
  /** Without a target it strikes every subject. */
  readonly strikesAll?: boolean;
  /** `positive` where the value is a factor or a time. Absent where the kind takes none. */
  readonly value?: 'any' | 'positive';
  readonly usualValue?: number;
}

const RULES: Record<FaultKind, KindRule> = {
  gross_error: { subject: 'meter', value: 'any' },
  frozen: { subject: 'meter' },
  bad_quality: { subject: 'meter' },
  uncertain_quality: { subject: 'meter' },
  missing: { subject: 'meter' },
  silence: {},
  too_little_data: {},
  old_frames: { value: 'positive', usualValue: 600 },
  repeated_frames: {},
  future_frames: { value: 'positive', usualValue: 3600 },
  malformed_frames: {},
  outage: { subject: 'switchable' },
  dead_island: { subject: 'bus' },
  impedance_error: { subject: 'branch', strikesAll: true, value: 'positive', usualValue: 1.05 },
  stuck: { subject: 'device' },
  local_mode: { subject: 'device' },
  manual_move: { subject: 'device', value: 'any' },
  lost_commands: {},
  load_step: { subject: 'load', strikesAll: true, value: 'positive', usualValue: 1.3 },
  collapse: { value: 'positive', usualValue: 20 },
};

export interface PlacedFault {
  readonly kind: FaultKind;
  /** Indices into the list of the kind's subject. */
  readonly struck: ReadonlySet<number>;
  readonly value?: number;
  readonly fromMs: number;
  untilMs: number;
}

export class FaultSchedule {
  readonly #network: Network;
  readonly #meters: readonly Point[];
  #waiting: PlacedFault[] = [];
  #active: PlacedFault[] = [];

  constructor(network: Network, meters: readonly Point[]) {
    this.#network = network;
    this.#meters = meters;
  }

  /** Throws an InputError where the fault does not fit the network. */
  add(fault: Fault, originMs: number): PlacedFault {
    const { kind, afterMs = 0, forMs = Infinity } = fault;
    const struck = this.#struckBy(fault);
    this.#checkValue(fault, struck);
    const fromMs = originMs + afterMs;
    const placed = { kind, struck, value: fault.value ?? RULES[kind].usualValue, fromMs, untilMs: fromMs + forMs };
    this.#waiting.push(placed);
    return placed;
  }

  /** Returns the faults that begin now. */
  advanceTo(timeMs: number): PlacedFault[] {
    const begun = this.#waiting.filter(({ fromMs, untilMs }) => fromMs <= timeMs && fromMs <= untilMs);
    this.#waiting = this.#waiting.filter(({ fromMs }) => fromMs > timeMs);
    this.#active = [...this.#active, ...begun].filter(({ untilMs }) => untilMs > timeMs);
    return begun;
  }

  nextChangeMs(): number {
    return Math.min(...this.#waiting.map(({ fromMs }) => fromMs), ...this.#active.map(({ untilMs }) => untilMs));
  }

  /** The faults of a kind that are in force: all, or those that strike one subject. */
  active(kind: FaultKind, subject?: number): PlacedFault[] {
    return this.#active.filter((fault) => fault.kind === kind && (subject === undefined || fault.struck.has(subject)));
  }

  has(kind: FaultKind, subject?: number): boolean {
    return this.active(kind, subject).length > 0;
  }

  /** The product of the values of `active`. */
  factor(kind: FaultKind, subject?: number): number {
    return this.active(kind, subject).reduce((product, { value = 1 }) => product * value, 1);
  }

  /** Whether an element is switched out, by its own outage or with a dead bus. */
  isOpen(index: number): boolean {
    if (this.#active.length === 0) return false;
    const { nodes, elements } = this.#network;
    const isCutOff = (node: number): boolean => node !== GROUND && this.has('dead_island', nodes[node].bus);
    return this.has('outage', index) || (isBranch(elements[index]) && elements[index].ends.flat().some(isCutOff));
  }

  isTripped(unit: number): boolean {
    return this.has('outage', this.#network.elements.length + unit);
  }

  #struckBy({ kind, target }: Fault): Set<number> {
    const { subject, strikesAll } = RULES[kind];
    if (!subject) {
      if (target !== undefined) throw new InputError(`the fault ${kind} takes no target, but has "${target}"`);
      return new Set();
    }
    const names = this.#namesOf(subject);
    const known = names.filter((name) => name !== undefined);
    const example = known.length > 0 ? `, such as ${known.at(-1)}` : '';
    if (target === undefined && !strikesAll) throw new InputError(`the fault ${kind} needs a target${example}`);
    const matchers = [target ?? '*', `${target}/*`].map(matcherOf);
    const struck = names.flatMap((name, at) => (name && matchers.some((matches) => matches(name)) ? [at] : []));
    if (struck.length > 0 || target === undefined) return new Set(struck);
    const what = subject === 'meter' ? 'point that the telemetry holds' : `${SUBJECT_WORDS[subject]} of the model`;
    throw new InputError(
      `the target "${target}" of the fault ${kind} is no ${what}${didYouMean(target, known) || example}`,
    );
  }

  /** Undefined at the indices that cannot be a target. */
  #namesOf(subject: Subject): (string | undefined)[] {
    const { buses, devices, elements, units } = this.#network;
    const branches = elements.map((element) => (isBranch(element) ? `${element.kind}/${element.name}` : undefined));
    switch (subject) {
      case 'meter':
        return this.#meters.map(({ name }) => name);
      case 'device':
        return devices.map(({ point }) => point);
      case 'bus':
        return buses.map(({ name, internal }) => (internal ? undefined : `bus/${name}`));
      case 'load':
        return units.map((unit) => (unit.kind === 'load' ? unitName(unit) : undefined));
      case 'branch':
        return branches;
      case 'switchable':
        return [...branches, ...units.map(unitName)];
    }
  }

  #checkValue({ kind, value }: Fault, struck: ReadonlySet<number>): void {
    if (value === undefined) return;
    const rule = RULES[kind].value;
    if (!rule) throw new InputError(`the fault ${kind} takes no value`);
    if (rule === 'positive' && !(value > 0)) throw new InputError(`the value of the fault ${kind} must be above 0`);
    if (kind !== 'manual_move') return;
    for (const index of struck) {
      const device = this.#network.devices[index];
      if (value >= device.min && value <= device.max && (!isStepped(device) || Number.isInteger(value))) continue;
      const settings = `${isStepped(device) ? 'whole ' : ''}settings from ${device.min} to ${device.max}`;
      throw new InputError(`the fault ${kind} cannot set ${device.point} to ${value}: it takes ${settings}`);
    }
  }
}

const SUBJECT_WORDS = { device: 'device', switchable: 'branch or unit', bus: 'bus', load: 'load', branch: 'branch' };

function isBranch({ kind, ends }: Element): boolean {
  return ends.length > 1 && kind !== 'source' && kind !== 'capacitor' && kind !== 'shunt';
}
