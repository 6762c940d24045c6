import { type Conditions, copyConditions } from '../conditions.js';
import type { Network } from '../model.js';
import type { OperatingPoint } from '../operating-point.js';
import { Drives } from './drives.js';
import { NodeGraph } from './graph.js';
import { NodalMatrix } from './nodal-matrix.js';
import { PortCurrents } from './port-currents.js';
import { Topology } from './topology.js';

/**
 * The one set of equations behind load flow, estimation and optimisation: the balance of current at every node,
 *
 *     g(V) = Y(settings)·V + Σ ports' currents = 0,
 *
 * in rectangular voltages. Where V ≠ 0 it is the power balance (2.6) and (2.7) of the paper divided by V; unlike that,
 * it holds at a neutral too. A dead node's equation is V = 0.
 */
export class Equations {
  readonly network: Network;
  readonly graph: NodeGraph;
  readonly topology: Topology;
  readonly drives: Drives;
  readonly admittance: NodalMatrix;
  readonly ports: PortCurrents;
  /** Re g and Im g of each node. */
  readonly mismatch: Float64Array;
  /** ∂g/∂(e, f): a 2×2 block, row by row, for each entry of the graph. */
  readonly jacobian: Float64Array;
  /** A typical unit's power: what mismatches are measured against. */
  readonly typicalPowerPu: number;
  /** The parts of Y that count as loss, and as load. */
  readonly #losses: NodalMatrix;
  readonly #shunts: NodalMatrix;
  readonly #loadPorts: Int32Array;

  constructor(network: Network) {
    this.network = network;
    this.graph = new NodeGraph(network);
    this.topology = new Topology(network);
    this.drives = new Drives(network);
    this.admittance = new NodalMatrix(network, this.graph, this.drives, (element) => element.admittance);
    this.ports = new PortCurrents(network, this.graph);
    this.mismatch = new Float64Array(2 * this.graph.size);
    this.jacobian = new Float64Array(4 * this.graph.entries);
    this.typicalPowerPu = typicalPower(network);
    this.#losses = new NodalMatrix(network, this.graph, this.drives, (element) =>
      element.countsAsLoss ? element.admittance : [],
    );
    this.#shunts = new NodalMatrix(network, this.graph, this.drives, (element) =>
      !element.countsAsLoss && element.kind !== 'source' ? element.admittance : [],
    );
    this.#loadPorts = Int32Array.from(network.units.flatMap(({ kind, ports }) => (kind === 'load' ? ports : [])));
  }

  /** Takes new conditions. True if the topology changed. */
  load(conditions: Conditions): boolean {
    const { topology } = this;
    const changed = topology.update(conditions);
    if (changed) {
      this.admittance.switchElements(topology.elementOn, topology.live, 1);
      this.#losses.switchElements(topology.elementOn, topology.live, 0);
      this.#shunts.switchElements(topology.elementOn, topology.live, 0);
      this.ports.switchUnits(topology);
    }
    this.ports.load(conditions);
    this.moveDevices(conditions.settings);
    return changed;
  }

  /** Takes new tap positions and capacitor steps. */
  moveDevices(settings: Float64Array): void {
    this.drives.update(settings);
    this.admittance.applyDrives();
  }

  /** Fills `mismatch` and `jacobian`. Both arguments may be the heads of longer arrays. */
  evaluate(voltages: Float64Array, jacobian: Float64Array = this.jacobian): void {
    this.admittance.multiply(voltages, this.mismatch);
    this.admittance.toBlocks(jacobian);
    this.ports.addCurrents(voltages, this.mismatch, jacobian);
  }

  /** The mismatch that rounding alone leaves at a node, going by the last Jacobian. */
  roundingFloor(node: number): number {
    return 16 * Number.EPSILON * (Math.abs(this.jacobian[4 * node]) + Math.abs(this.jacobian[4 * node + 1]));
  }

  lossesMw(voltages: Float64Array): number {
    return this.#activePowerMw(this.#losses, voltages);
  }

  /** The point last evaluated. The regulating ports must hold their nodes' free power. */
  operatingPoint(conditions: Conditions, voltages: Float64Array): OperatingPoint {
    const { ports, network } = this;
    const lossesMw = this.lossesMw(voltages);
    const loadPorts = this.#loadPorts;
    let loads = 0;
    for (let k = 0; k < loadPorts.length; k++) loads += ports.activePower(loadPorts[k]);
    const slackP = ports.p.slice(ports.regulatingPort(0));
    const regulatedQ = ports.q.slice(ports.regulatingPort(0));
    for (let k = 0; k < slackP.length; k++) {
      slackP[k] = 0 - slackP[k];
      regulatedQ[k] = 0 - regulatedQ[k];
    }
    return {
      conditions: copyConditions(conditions),
      voltages: voltages.slice(0, 2 * this.graph.size),
      live: this.topology.live.slice(),
      slackP,
      regulatedQ,
      lossesMw,
      demandMw: lossesMw + this.#activePowerMw(this.#shunts, voltages) + loads * network.baseMva,
    };
  }

  #activePowerMw(matrix: NodalMatrix, voltages: Float64Array): number {
    matrix.applyDrives();
    return matrix.activePower(voltages) * this.network.baseMva;
  }
}

function typicalPower({ ports }: Network): number {
  const sizes = ports.map(({ p, q }) => Math.hypot(p, q)).filter((size) => size > 0);
  return sizes.length === 0 ? 1 : sizes.reduce((sum, size) => sum + size, 0) / sizes.length;
}
