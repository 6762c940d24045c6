import type { Equations } from '../network/equations/equations.js';
import { HOLDS_VOLTAGE, IDLE, SLACK } from '../network/equations/topology.js';
import { GROUND } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import type { LeastSquares, Row } from './least-squares.js';
import type { Evidence } from './pseudo-measurements.js';
import { angleRow, voltageExcessRow, voltageRow } from './rows.js';
import type { States } from './states.js';
import { injectionAt, type Unknowns } from './unknowns.js';

/** Standard deviations, in pu: of a voltage about its setpoint, and about one that is not known. */
const HELD_SIGMA = 3e-4;
const UNKNOWN_SIGMA = 0.02;
/** Between the phases of a source. */
const UNBALANCE_SIGMA = 0.003;
/** Damps the voltage of a generator at its reactive limit. */
const RELEASED_SIGMA = 1;
const REFERENCE_SIGMA_RAD = 1e-5;
/** A metered generator may be at its limit when it reads within this share of it. */
const NEAR_LIMIT = 0.04;
const SWITCHING_TOLERANCE = 1e-6;

/**
 * What generators and sources are known to do: a slack holds its angle, and each holds its voltage unless it stands at
 * a reactive limit. There are two rows for each regulated node, its voltage and its angle.
 */
export class Regulators {
  readonly rows: readonly Row[];
  readonly firstRow: number;
  /** For each regulated node: 1 at its upper reactive limit, −1 at its lower, else 0. */
  readonly side: Int8Array;
  readonly #equations: Equations;
  readonly #unknowns: Unknowns;
  readonly #states: States;
  /** For a source's second and third phases, the regulated node of its first. Else −1. */
  readonly #leader: Int32Array;
  /** For each regulated node, the injections of its units' P; for a source, its own. */
  readonly #injections: readonly (readonly number[])[];
  /** 1 where meters, and not the fit, tell whether it is at a limit. */
  readonly #isMetered: Uint8Array;

  constructor(equations: Equations, unknowns: Unknowns, states: States, firstRow: number) {
    const { regulatedNodes, nodes, units } = equations.network;
    const firstAtBus = new Map<number, number>();
    this.#equations = equations;
    this.#unknowns = unknowns;
    this.#states = states;
    this.firstRow = firstRow;
    this.side = new Int8Array(regulatedNodes.length);
    this.#isMetered = new Uint8Array(regulatedNodes.length);
    this.#leader = Int32Array.from(regulatedNodes, (regulated, k) => {
      const { bus } = nodes[regulated.node];
      if (regulated.units.length > 0) return -1;
      if (firstAtBus.has(bus)) return firstAtBus.get(bus) as number;
      firstAtBus.set(bus, k);
      return -1;
    });
    this.#injections = regulatedNodes.map((regulated, k) => {
      const ports = regulated.units.map((unit) => units[unit].ports[0]);
      return (ports.length > 0 ? ports : [equations.ports.regulatingPort(k)]).map((at) =>
        injectionAt(unknowns, at, 'p'),
      );
    });
    this.rows = regulatedNodes.flatMap(({ node }, k) => [
      this.#leader[k] < 0 ? voltageRow(node, GROUND) : voltageExcessRow(node, regulatedNodes[this.#leader[k]].node),
      angleRow(node),
    ]);
  }

  /** The device whose setting a regulated node holds, or −1. */
  deviceOf(regulated: number): number {
    const { units, devices } = this.#equations.network.regulatedNodes[regulated];
    for (let k = devices.length - 1; k >= 0; k--) if (this.#equations.topology.unitOn[units[k]]) return devices[k];
    return -1;
  }

  /** Takes the limits that a load flow found, and puts its free powers into `x`. */
  startFrom({ regulatedQ, slackP }: OperatingPoint, x: Float64Array): void {
    const { role, reactiveMin, reactiveMax } = this.#equations.topology;
    const { injections } = this.#unknowns;
    for (let k = 0; k < role.length; k++) {
      const running = this.#running(k);
      const side = regulatedQ[k] >= reactiveMax[k] ? 1 : regulatedQ[k] <= reactiveMin[k] ? -1 : 0;
      this.side[k] = role[k] === HOLDS_VOLTAGE ? side : 0;
      if (running.length > 0) x[injections[running[0]].variable] -= slackP[k];
      for (const injection of running) x[injections[injection + 1].variable] = -regulatedQ[k] / running.length;
    }
  }

  /** Sets its rows, and `evidence.regulated`. */
  state({ target, sigma }: LeastSquares, evidence: Evidence): void {
    const { topology, network } = this.#equations;
    const { conditions, isReadBack } = this.#states;
    evidence.regulated.fill(Number.NaN);
    for (let k = 0; k < topology.role.length; k++) {
      const row = this.firstRow + 2 * k;
      const role = topology.role[k];
      const running = this.#running(k);
      sigma[row] = sigma[row + 1] = Infinity;
      if (role === IDLE) continue;
      if (role === SLACK) {
        this.side[k] = 0;
        evidence.regulated[running[0]] = Infinity;
        target[row + 1] = topology.referenceAngleRad(k);
        sigma[row + 1] = REFERENCE_SIGMA_RAD;
      } else this.#readLimit(k, running, evidence.metered);
      for (const injection of running) {
        const range = network.units[this.#unknowns.injections[injection].unit]?.reactiveRangePu;
        evidence.regulated[injection + 1] = this.side[k] && range ? -range[this.side[k] > 0 ? 'max' : 'min'] : Infinity;
      }
      const leader = this.#leader[k];
      target[row] = topology.setpointPu(k, conditions) - (leader < 0 ? 0 : topology.setpointPu(leader, conditions));
      sigma[row] = leader >= 0 ? UNBALANCE_SIGMA : isReadBack[this.deviceOf(k)] ? HELD_SIGMA : UNKNOWN_SIGMA;
      if (this.side[k] === 0) continue;
      target[row] = Number.NaN;
      sigma[row] = RELEASED_SIGMA;
    }
  }

  /** Moves unmetered generators onto their limits, and off them, as the fit has it. True if any moved. */
  switchLimits({ x, value }: LeastSquares, mayRelease: boolean): boolean {
    const { topology } = this.#equations;
    const { injections } = this.#unknowns;
    let switched = false;
    for (let k = 0; k < topology.role.length; k++) {
      if (topology.role[k] !== HOLDS_VOLTAGE || this.#isMetered[k]) continue;
      const before = this.side[k];
      if (before === 0) {
        const produced = this.#running(k).reduce((sum, injection) => sum - x[injections[injection + 1].variable], 0);
        if (produced > topology.reactiveMax[k] + SWITCHING_TOLERANCE) this.side[k] = 1;
        else if (produced < topology.reactiveMin[k] - SWITCHING_TOLERANCE) this.side[k] = -1;
      } else if (mayRelease) {
        const excess = value[this.firstRow + 2 * k] - topology.setpointPu(k, this.#states.conditions);
        if (before * excess > SWITCHING_TOLERANCE) this.side[k] = 0;
      }
      switched ||= this.side[k] !== before;
    }
    return switched;
  }

  #readLimit(k: number, running: readonly number[], metered: Float64Array): void {
    const { topology, typicalPowerPu } = this.#equations;
    let produced = 0;
    for (const injection of running) produced -= metered[injection + 1];
    this.#isMetered[k] = Number(!Number.isNaN(produced));
    if (!this.#isMetered[k]) return;
    const margin = NEAR_LIMIT * Math.max(Math.abs(produced), NEAR_LIMIT * typicalPowerPu);
    this.side[k] =
      produced + margin >= topology.reactiveMax[k] ? 1 : produced - margin <= topology.reactiveMin[k] ? -1 : 0;
  }

  #running(regulated: number): readonly number[] {
    const { on } = this.#equations.ports;
    return this.#injections[regulated].filter((injection) => on[this.#unknowns.injections[injection].ports[0]]);
  }
}
