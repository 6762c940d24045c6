/** What all of a script's objects share. Each class keeps OpenDSS's defaults, and the order in which its edits act. */
import { InputError, type Place } from '../../../errors.js';
import type { Circuit } from '../script/circuit.js';
import { type Choices, shortened, type Value } from '../syntax/value.js';
import type { Vocabulary } from '../syntax/vocabulary.js';

/** Conductors at one end of an element. The largest public model has 17. */
export const MAX_CONDUCTORS = 50;

export interface DssClass<Instance extends DssObject = DssObject> {
  readonly className: string;
  readonly properties: Vocabulary;
  new (circuit: Circuit, name: string, place: Place): Instance;
}

export abstract class DssObject {
  readonly circuit: Circuit;
  readonly name: string;
  /** `line.l1` */
  readonly fullName: string;
  readonly place: Place;
  /** The numbers and flags that are kept as the script gives them, under their OpenDSS names, with their defaults. */
  abstract readonly given: Record<string, number | boolean>;

  constructor(circuit: Circuit, name: string, place: Place) {
    this.circuit = circuit;
    this.name = name;
    this.fullName = `${(this.constructor as DssClass).className}.${name}`;
    this.place = place;
  }

  /** Takes one property, by its full name. One that a class does not mention has no bearing on a load flow. */
  set(property: string, value: Value): void {
    const present = this.given[property];
    if (present !== undefined) this.given[property] = typeof present === 'number' ? value.number() : value.flag();
  }

  /** `like=` */
  copy(other: this): void {
    Object.assign(this.given, other.given);
  }

  /** Runs at the end of each command that edits it. */
  finishEdit(): void {}

  /** Copies all of `given` but the properties that OpenDSS's `like=` leaves alone. */
  copyExcept(other: DssObject, ...kept: string[]): void {
    for (const [property, value] of Object.entries(other.given)) {
      if (kept.includes(property)) {
        if (value !== this.given[property]) this.warnOfLike(other, property);
      } else this.given[property] = value;
    }
  }

  protected warnOfLike(other: DssObject, what: string): void {
    this.warn(`as in OpenDSS, like=${other.name} does not copy its ${what}`);
  }

  fail(problem: string): never {
    throw new InputError(`${shortened(this.fullName)}: ${problem}`, this.place);
  }

  warn(problem: string): void {
    this.circuit.warn(`${shortened(this.fullName)}: ${problem}`, this.place);
  }
}

/** A bus, and the node of each conductor there; 0 is the ground. */
export interface Connection {
  readonly bus: string;
  readonly nodes: readonly number[];
}

export const IS_DELTA: Choices<boolean> = [
  [/^(w|y|ln)/, false, 'wye'],
  [/^(d|ll)/, true, 'delta'],
];

/** An object that can be disabled. */
export abstract class CircuitObject extends DssObject {
  enabled = true;
  baseFrequencyHz = this.circuit.frequencyHz;

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'enabled') this.enable(value.flag());
    if (property === 'basefreq') this.baseFrequencyHz = value.positive();
  }

  enable(enabled: boolean): void {
    this.enabled = enabled;
  }

  /** What its reactances are multiplied by, where they were given for another frequency than the circuit's. */
  protected get frequencyRatio(): number {
    return this.circuit.frequencyHz / this.baseFrequencyHz;
  }
}

/** An object with terminals. */
export abstract class CircuitElement extends CircuitObject {
  phases = 3;
  /** For each terminal, as far as the script has given them. */
  protected readonly buses: (Connection | undefined)[] = [];
  /** For each terminal, the conductors that are open, counted from 0. */
  readonly open: (Set<number> | undefined)[] = [];

  abstract get terminals(): number;

  get conductors(): number {
    return this.phases;
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'phases') this.phases = value.integer(1, MAX_CONDUCTORS);
    if (property === 'bus1') this.buses[0] = connectionOf(value);
    if (property === 'bus2') this.buses[1] = connectionOf(value);
  }

  /** Where the script names no node, the phases take 1, 2, 3… and a neutral is earthed. */
  connection(terminal: number): Connection {
    const { bus, nodes: named } = this.buses[terminal] ?? this.defaultBus(terminal);
    const nodes: number[] = [];
    for (let k = 0; k < this.conductors; k++) nodes.push(named[k] ?? (k < this.phases ? k + 1 : 0));
    return { bus, nodes };
  }

  protected defaultBus(terminal: number): Connection {
    return { bus: `${this.name}_${terminal + 1}`, nodes: [] };
  }

  /** The second end of a source or a shunt. */
  protected earthAtFirstBus(): Connection {
    return { bus: this.connection(0).bus, nodes: new Array<number>(this.phases).fill(0) };
  }

  /** Opens or closes one conductor, or without one every phase. */
  operate(terminal: number, opens: boolean, conductor?: number): void {
    const open = this.open[terminal] ?? new Set();
    this.open[terminal] = open;
    for (const k of conductor === undefined ? new Array(this.phases).keys() : [conductor]) {
      if (opens) open.add(k);
      else open.delete(k);
    }
  }

  /** True if every phase is open at the terminal. */
  isOpenAt(terminal: number): boolean {
    const open = this.open[terminal];
    return open !== undefined && [...new Array(this.phases).keys()].every((k) => open.has(k));
  }
}

export function connectionOf(value: Value): Connection {
  const [bus, ...nodes] = value.word().split('.');
  if (nodes.at(-1) === '') nodes.pop();
  if (bus === '' || nodes.some((node) => !/^\d{1,6}$/.test(node))) value.fail('expected a bus, as in "name.1.2.3"');
  return { bus, nodes: nodes.map(Number) };
}

/** The voltage across one phase of a wye whose rating is `kv`, which is between lines for two or three phases. */
export function phaseKv(kv: number, phases: number): number {
  return phases === 2 || phases === 3 ? kv / Math.sqrt(3) : kv;
}
