import type { Conditions } from '../conditions.js';
import { GROUND, type Network } from '../model.js';

/** What a regulated node does at present. */
export const IDLE = 0;
export const HOLDS_VOLTAGE = 1;
export const SLACK = 2;

/**
 * What the switch and unit states make of a network. An island is live if it has one of the model's slack nodes and a
 * unit or source that runs. Where that node's own units are out, the island's largest generator takes the slack.
 */
export class Topology {
  readonly live: Uint8Array;
  /** For each regulated node: IDLE, HOLDS_VOLTAGE or SLACK, and the reactive range of its running units. */
  readonly role: Uint8Array;
  readonly reactiveMin: Float64Array;
  readonly reactiveMax: Float64Array;
  /** Rises at each change. */
  version = 0;
  readonly elementOn: Uint8Array;
  readonly unitOn: Uint8Array;
  readonly #network: Network;

  constructor(network: Network) {
    this.#network = network;
    this.live = new Uint8Array(network.nodes.length);
    this.role = new Uint8Array(network.regulatedNodes.length);
    this.reactiveMin = new Float64Array(network.regulatedNodes.length);
    this.reactiveMax = new Float64Array(network.regulatedNodes.length);
    this.elementOn = new Uint8Array(network.elements.length);
    this.unitOn = new Uint8Array(network.units.length);
  }

  /** True if the states differ from the last ones. */
  update({ elementOn, unitOn }: Conditions): boolean {
    if (this.version > 0 && !Buffer.compare(elementOn, this.elementOn) && !Buffer.compare(unitOn, this.unitOn)) {
      return false;
    }
    this.elementOn.set(elementOn);
    this.unitOn.set(unitOn);
    this.version++;
    this.#assignRoles(this.#findIslands());
    return true;
  }

  /** The angle that a regulated node holds while it is a slack. */
  referenceAngleRad(regulated: number): number {
    const { slackAngleRad, node } = this.#network.regulatedNodes[regulated];
    return slackAngleRad ?? this.#network.nodes[node].start?.vaRad ?? 0;
  }

  /** The voltage that a regulated node is told to hold: as in MATPOWER, that of its last running unit. */
  setpointPu(regulated: number, conditions: Conditions): number {
    const { units, devices } = this.#network.regulatedNodes[regulated];
    for (let k = devices.length - 1; k >= 0; k--) if (this.unitOn[units[k]]) return conditions.settings[devices[k]];
    return conditions.sourceVmPu[regulated];
  }

  /** For each node, one node that stands for its island. */
  #findIslands(): Int32Array {
    const parent = new Int32Array(this.live.length).map((_, node) => node);
    const root = (start: number): number => {
      let node = start;
      while (parent[node] !== node) node = parent[node] = parent[parent[node]];
      return node;
    };
    const join = (a: number, b: number): void => {
      if (a !== GROUND && b !== GROUND) parent[root(a)] = root(b);
    };
    this.#network.elements.forEach(({ ends, admittance }, index) => {
      if (!this.elementOn[index]) return;
      const nodes = ends.flat();
      for (let a = 0; a < nodes.length; a++) {
        for (let b = 0; b < a; b++) {
          const at = a * nodes.length + b;
          if (admittance.some(({ re, im }) => re[at] !== 0 || im[at] !== 0)) join(nodes[a], nodes[b]);
        }
      }
    });
    for (const { unit, from, to } of this.#network.ports) if (this.unitOn[unit]) join(from, to);
    return parent.map((_, node) => root(node));
  }

  #assignRoles(islandOf: Int32Array): void {
    const { regulatedNodes, units } = this.#network;
    const hasReference = new Set<number>();
    const fed = new Set<number>();
    const largest = new Map<number, { regulated: number; capacityPu: number }>();
    regulatedNodes.forEach((regulated, index) => {
      const island = islandOf[regulated.node];
      const running = regulated.units.filter((unit) => this.unitOn[unit]).map((unit) => units[unit]);
      const isSource = regulated.units.length === 0;
      const isReference = regulated.slackAngleRad !== undefined;
      this.role[index] = !isSource && running.length === 0 ? IDLE : isReference ? SLACK : HOLDS_VOLTAGE;
      this.reactiveMin[index] = running.reduce(
        (sum, unit) => sum + (unit.reactiveRangePu?.min ?? -Infinity),
        isSource ? -Infinity : 0,
      );
      this.reactiveMax[index] = running.reduce(
        (sum, unit) => sum + (unit.reactiveRangePu?.max ?? Infinity),
        isSource ? Infinity : 0,
      );
      if (isReference) hasReference.add(island);
      if (this.role[index] === SLACK) fed.add(island);
      const capacityPu = running.reduce((sum, unit) => sum + (unit.capacityPu ?? 0), 0);
      if (this.role[index] === HOLDS_VOLTAGE && capacityPu > (largest.get(island)?.capacityPu ?? -Infinity)) {
        largest.set(island, { regulated: index, capacityPu });
      }
    });
    for (const [island, { regulated }] of largest) {
      if (fed.has(island) || !hasReference.has(island)) continue;
      this.role[regulated] = SLACK;
      fed.add(island);
    }
    for (let node = 0; node < this.live.length; node++) this.live[node] = Number(fed.has(islandOf[node]));
    regulatedNodes.forEach(({ node }, index) => {
      if (!this.live[node]) this.role[index] = IDLE;
    });
  }
}
