import type { Equations } from '../network/equations/equations.js';
import { PORT } from '../network/equations/port-currents.js';
import { GROUND } from '../network/model.js';
import type { Triplets } from '../pdipm/problem.js';
import type { ElementCurrents } from './element-currents.js';
import type { Constraints } from './least-squares.js';
import { NONE, type Unknowns } from './unknowns.js';

/** The shared balance of currents, with the units' powers and the elements' errors among the unknowns. */
export class Balance implements Constraints {
  readonly blocks: number;
  readonly variables: number;
  readonly entries: Triplets;
  readonly values: Float64Array;
  readonly #equations: Equations;
  readonly #elements: ElementCurrents;
  readonly #unknowns: Unknowns;
  readonly #settings: Float64Array;

  constructor(equations: Equations, elements: ElementCurrents, unknowns: Unknowns) {
    this.#equations = equations;
    this.#elements = elements;
    this.#unknowns = unknowns;
    this.#settings = new Float64Array(unknowns.setting.length);
    this.blocks = unknowns.blocks;
    this.variables = unknowns.count;
    this.values = equations.mismatch;
    this.entries = this.#listEntries();
  }

  evaluate(x: Float64Array, holdSegments: boolean): void {
    const { ports, mismatch } = this.#equations;
    const { injections, setting } = this.#unknowns;
    const settings = this.#settings;
    for (let k = 0; k < setting.length; k++) if (setting[k] !== NONE) settings[k] = x[setting[k]];
    this.#equations.moveDevices(settings);
    for (const { variable, part, ports: own } of injections) {
      const powers = part === 'p' ? ports.p : ports.q;
      for (let k = 0; k < own.length; k++) powers[own[k]] = x[variable] / own.length;
    }
    ports.holdSegments = holdSegments;
    this.#equations.evaluate(x);
    this.#elements.addCurrents(x, this.#unknowns, mismatch);
  }

  /** In the order of `entries`. */
  differentiate(x: Float64Array, slopes: Float64Array): void {
    const { graph, jacobian, ports, drives } = this.#equations;
    const { injections, turn } = this.#unknowns;
    const { start, seriesCurrent, drivenSlope } = this.#elements;
    slopes.set(jacobian.subarray(0, 4 * graph.entries));
    this.#elements.addSlopes(x, this.#unknowns, slopes);
    let at = 4 * graph.entries;
    for (const { part, ports: own } of injections) {
      for (const port of own) {
        const first = PORT.stride * port;
        const share = (ports.on[port] * ports.terms[first + (part === 'p' ? PORT.a : PORT.b)]) / own.length;
        const re = share * ports.terms[first + (part === 'p' ? PORT.re : PORT.im)];
        const im = share * (part === 'p' ? ports.terms[first + PORT.im] : -ports.terms[first + PORT.re]);
        slopes[at++] = re;
        slopes[at++] = im;
        if (ports.to[port] === GROUND) continue;
        slopes[at++] = -re;
        slopes[at++] = -im;
      }
    }
    slopes.set(seriesCurrent, at);
    at += seriesCurrent.length;
    for (const element of drives.element) {
      for (let k = 2 * start[element]; k < 2 * start[element + 1]; k++) slopes[at++] = drivenSlope[k];
    }
    for (let part = 0; part < turn.length; part++) {
      if (turn[part] === NONE) continue;
      for (let terminal = start[part]; terminal < start[part + 1]; terminal++) {
        slopes[at++] = -seriesCurrent[2 * terminal + 1];
        slopes[at++] = seriesCurrent[2 * terminal];
      }
    }
  }

  #listEntries(): Triplets {
    const { graph, ports, drives } = this.#equations;
    const { injections, error, turn, setting } = this.#unknowns;
    const { start, node } = this.#elements;
    const row: number[] = [];
    const column: number[] = [];
    const addAtNode = (at: number, variable: number): void => {
      if (at === GROUND) return;
      row.push(2 * at, 2 * at + 1);
      column.push(variable, variable);
    };
    graph.row.forEach((i, entry) => {
      const j = graph.column[entry];
      row.push(2 * i, 2 * i, 2 * i + 1, 2 * i + 1);
      column.push(2 * j, 2 * j + 1, 2 * j, 2 * j + 1);
    });
    for (const { variable, ports: own } of injections) {
      for (const port of own) for (const end of [ports.from[port], ports.to[port]]) addAtNode(end, variable);
    }
    const addAtPart = (variable: number, part: number): void => {
      if (variable !== NONE) for (const at of node.subarray(start[part], start[part + 1])) addAtNode(at, variable);
    };
    error.forEach(addAtPart);
    for (const [k, element] of drives.element.entries()) addAtPart(setting[drives.device[k]], element);
    turn.forEach(addAtPart);
    return { row: Int32Array.from(row), column: Int32Array.from(column) };
  }
}
