/** What the estimator solves for, and the place of each in its vector. The nodes' e and f come first. */
import { type Element, isStepped, type Network } from '../network/model.js';
import { type LoadClass, loadClasses } from './load-classes.js';

/** What many pseudo-measurements share: each is a change, as a share of the model's value. */
export const FACTOR = { load: 0, reactive: 1, generation: 2, admittance: 3, phaseCos: 4, phaseSin: 5 } as const;

/** Stands for the unit of a source's power. */
export const SOURCE = -1;

/** Stands for a variable that is not there. */
export const NONE = -1;
/** A smaller `turnShare` is lost in the meters' errors. */
const NOTABLE_TURN = 0.05;

/** The power that some ports consume at nominal voltage, in equal shares. */
export interface Injection {
  readonly variable: number;
  readonly part: 'p' | 'q';
  readonly unit: number;
  /** As `PortCurrents` numbers them. */
  readonly ports: readonly number[];
}

export interface Unknowns {
  /** The nodes, then in pairs the factors, and the two errors of each element that has a turn. */
  readonly blocks: number;
  readonly count: number;
  readonly firstFactor: number;
  readonly factors: number;
  /** Each has a factor too, from `firstClassFactor` on. */
  readonly classes: readonly LoadClass[];
  readonly firstClassFactor: number;
  /** Each P is followed by the Q of the same ports. */
  readonly injections: readonly Injection[];
  /** For each port, the index of its P among `injections`. */
  readonly injectionOfPort: Int32Array;
  /** For each part of `ElementCurrents`: the real part of its ε, and the imaginary part or NONE. */
  readonly error: Int32Array;
  readonly turn: Int32Array;
  /** For each device: its setting if it is a tap or a capacitor, else NONE. */
  readonly setting: Int32Array;
}

/** A unit has one P and one Q, unless it is among `meteredByPhase`. */
export function layOutUnknowns(network: Network, meteredByPhase: ReadonlySet<number>, parts: number): Unknowns {
  const firstFactor = 2 * network.nodes.length;
  const firstClassFactor = network.kind === 'balanced' ? FACTOR.phaseCos : FACTOR.phaseSin + 1;
  const classes = loadClasses(network);
  const factors = firstClassFactor + 2 * Math.ceil(classes.length / 2);
  let count = firstFactor + factors;
  const error = new Int32Array(parts);
  const turn = new Int32Array(parts).fill(NONE);
  // Only the flows round a loop can tell that R and X are off by different shares.
  const branches = network.elements.filter(({ kind, inService }) => kind === 'branch' && inService).length;
  network.elements.forEach((element, k) => {
    const turns = branches >= network.nodes.length && turnShare(element) > NOTABLE_TURN;
    // A row may hold only one variable outside the blocks, and for a flow through a tap that is the position.
    if (!turns && !(element.drive && element.ends.length > 1)) return;
    error[k] = count++;
    turn[k] = count++;
  });
  const blocks = count / 2;
  for (let part = 0; part < parts; part++) if (turn[part] === NONE) error[part] = count++;

  const setting = Int32Array.from(network.devices, (device) => (isStepped(device) ? count++ : NONE));

  const injections: Injection[] = [];
  const injectionOfPort = new Int32Array(network.ports.length + network.regulatedNodes.length).fill(-1);
  const add = (unit: number, ports: readonly number[]): void => {
    for (const port of ports) injectionOfPort[port] = injections.length;
    for (const part of ['p', 'q'] as const) injections.push({ variable: count++, part, unit, ports });
  };
  network.units.forEach(({ ports }, unit) => {
    if (meteredByPhase.has(unit)) for (const port of ports) add(unit, [port]);
    else add(unit, ports);
  });
  network.regulatedNodes.forEach(({ units }, regulated) => {
    if (units.length === 0) add(SOURCE, [network.ports.length + regulated]);
  });
  return {
    blocks,
    count,
    firstFactor,
    factors,
    classes,
    firstClassFactor,
    injections,
    injectionOfPort,
    error,
    turn,
    setting,
  };
}

/** How far a branch's admittance turns, in radians, when R and X are each off by a share of 1: √2·R·X / |Z|². */
export function turnShare({ kind, admittance }: Element): number {
  if (kind !== 'branch') return NOTABLE_TURN;
  const g = admittance.reduce((sum, { re }) => sum + re[3], 0);
  const b = admittance.reduce((sum, { im }) => sum + im[3], 0);
  return Math.max(NOTABLE_TURN, (Math.SQRT2 * Math.abs(g * b)) / (g * g + b * b) || 0);
}

/** The index among `injections` of a port's P or Q. */
export function injectionAt({ injectionOfPort }: Unknowns, port: number, part: 'p' | 'q'): number {
  return injectionOfPort[port] + (part === 'q' ? 1 : 0);
}
