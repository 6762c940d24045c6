/** What the estimator solves for, and the place of each in its vector. The nodes' e and f come first. */
import type { Network } from '../network/model.js';

/** What many pseudo-measurements share: each is a change, as a share of the model's value. */
export const FACTOR = { load: 0, reactive: 1, generation: 2, admittance: 3, phaseCos: 4, phaseSin: 5 } as const;

/** Stands for the unit of a source's power. */
export const SOURCE = -1;

/** The power that some ports consume at nominal voltage, in equal shares. */
export interface Injection {
  readonly variable: number;
  readonly part: 'p' | 'q';
  readonly unit: number;
  /** As `PortCurrents` numbers them. */
  readonly ports: readonly number[];
}

export interface Unknowns {
  /** The nodes, then the factors in pairs. */
  readonly blocks: number;
  readonly count: number;
  readonly firstFactor: number;
  readonly factors: number;
  /** Each P is followed by the Q of the same ports. */
  readonly injections: readonly Injection[];
  /** For each port, the index of its P among `injections`. */
  readonly injectionOfPort: Int32Array;
  /** From here, one for each part of `ElementCurrents`: the share by which its admittance differs from the model's. */
  readonly firstElementError: number;
}

/** A unit has one P and one Q, unless it is among `meteredByPhase`. */
export function layOutUnknowns(network: Network, meteredByPhase: ReadonlySet<number>, elementParts: number): Unknowns {
  const firstFactor = 2 * network.nodes.length;
  const factors = network.kind === 'balanced' ? FACTOR.phaseCos : FACTOR.phaseSin + 1;
  // A block needs two equalities, so each factor is followed by a spare variable that one of them holds at 0.
  const firstInjection = firstFactor + 2 * factors;
  const injections: Injection[] = [];
  const injectionOfPort = new Int32Array(network.ports.length + network.regulatedNodes.length).fill(-1);
  const add = (unit: number, ports: readonly number[]): void => {
    for (const port of ports) injectionOfPort[port] = injections.length;
    for (const part of ['p', 'q'] as const) {
      injections.push({ variable: firstInjection + injections.length, part, unit, ports });
    }
  };
  network.units.forEach(({ ports }, unit) => {
    if (meteredByPhase.has(unit)) for (const port of ports) add(unit, [port]);
    else add(unit, ports);
  });
  network.regulatedNodes.forEach(({ units }, regulated) => {
    if (units.length === 0) add(SOURCE, [network.ports.length + regulated]);
  });
  const firstElementError = firstInjection + injections.length;
  return {
    blocks: (firstFactor + factors) / 2,
    count: firstElementError + elementParts,
    firstFactor,
    factors,
    injections,
    injectionOfPort,
    firstElementError,
  };
}

/** The index among `injections` of a port's P or Q. */
export function injectionAt({ injectionOfPort }: Unknowns, port: number, part: 'p' | 'q'): number {
  return injectionOfPort[port] + (part === 'q' ? 1 : 0);
}
