import { GROUND, type Node } from '../../../network/model.js';
import type { CircuitElement, Connection } from '../classes/object.js';

export interface NumberedBus {
  readonly name: string;
  readonly index: number;
  /** Each node's index, by its OpenDSS number. */
  readonly nodes: Map<number, number>;
}

/** Numbers buses and nodes in the order that elements name them. */
export class NodeTable {
  readonly nodes: Node[] = [];
  readonly buses: NumberedBus[] = [];
  readonly #byName = new Map<string, NumberedBus>();

  add({ bus: name, nodes }: Connection): number[] {
    const bus = this.#byName.get(name) ?? this.#addBus(name);
    return nodes.map((conductor) => {
      if (conductor === 0) return GROUND;
      if (!bus.nodes.has(conductor)) bus.nodes.set(conductor, this.nodes.push({ bus: bus.index, conductor }) - 1);
      return bus.nodes.get(conductor) as number;
    });
  }

  addTerminals(element: CircuitElement): number[][] {
    return Array.from({ length: element.terminals }, (_, terminal) => this.add(element.connection(terminal)));
  }

  /** Undefined if no element has one of these nodes. */
  find({ bus, nodes }: Connection): number[] | undefined {
    const found = nodes.map((conductor) => (conductor === 0 ? GROUND : this.#byName.get(bus)?.nodes.get(conductor)));
    return found.every((node) => node !== undefined) ? found : undefined;
  }

  #addBus(name: string): NumberedBus {
    const bus = { name, index: this.buses.length, nodes: new Map<number, number>() };
    this.buses.push(bus);
    this.#byName.set(name, bus);
    return bus;
  }
}

/** Sets of nodes that are joined to one another. GROUND is a member like any other. */
export class NodeSets {
  readonly #parent: Int32Array;

  constructor(nodeCount: number) {
    this.#parent = new Int32Array(nodeCount + 1).map((_, k) => k);
  }

  join(a: number, b: number): void {
    this.#parent[this.#root(a)] = this.#root(b);
  }

  areJoined(a: number, b: number): boolean {
    return this.#root(a) === this.#root(b);
  }

  #root(node: number): number {
    const parent = this.#parent;
    let at = node - GROUND;
    while (parent[at] !== at) at = parent[at] = parent[parent[at]];
    return at;
  }
}
