/** The quantities that can be measured or assumed, as functions of the unknowns. All are per unit or radians. */
import { PORT, type PortCurrents } from '../network/equations/port-currents.js';
import { GROUND } from '../network/model.js';

import type { Row } from './least-squares.js';
import type { Injection } from './unknowns.js';

/** Keeps a division finite at a dead node. */
export const TINY = 1e-30;

export function voltageColumns(nodes: Iterable<number>): number[] {
  return [...nodes].flatMap((node) => [2 * node, 2 * node + 1]);
}

/** Σ coefficient · variable. The coefficients may change. */
export class LinearRow implements Row {
  readonly columns: readonly number[];
  readonly coefficients: number[];

  constructor(columns: readonly number[], coefficients: number[]) {
    this.columns = columns;
    this.coefficients = coefficients;
  }

  evaluate(x: Float64Array, slopes: Float64Array, at: number): number {
    const { columns, coefficients } = this;
    let sum = 0;
    for (let k = 0; k < columns.length; k++) {
      slopes[at + k] = coefficients[k];
      sum += coefficients[k] * x[columns[k]];
    }
    return sum;
  }
}

/** The size of the voltage between two nodes, or a node and GROUND. */
export function voltageRow(from: number, to: number): Row {
  const columns = voltageColumns([from, to].filter((node) => node !== GROUND));
  const isFloating = columns.length > 2;
  return {
    columns,
    evaluate(x, slopes, at) {
      const re = x[columns[0]] - (isFloating ? x[columns[2]] : 0);
      const im = x[columns[1]] - (isFloating ? x[columns[3]] : 0);
      const size = Math.sqrt(re * re + im * im + TINY);
      slopes[at] = re / size;
      slopes[at + 1] = im / size;
      if (isFloating) {
        slopes[at + 2] = -re / size;
        slopes[at + 3] = -im / size;
      }
      return size;
    },
  };
}

/** How much higher one node's voltage is than another's. */
export function voltageExcessRow(node: number, other: number): Row {
  const [own, others] = [voltageRow(node, GROUND), voltageRow(other, GROUND)];
  return {
    columns: [...own.columns, ...others.columns],
    evaluate(x, slopes, at) {
      const excess = own.evaluate(x, slopes, at, 0) - others.evaluate(x, slopes, at + 2, 0);
      slopes[at + 2] *= -1;
      slopes[at + 3] *= -1;
      return excess;
    },
  };
}

export function angleRow(node: number): Row {
  return {
    columns: voltageColumns([node]),
    evaluate(x, slopes, at, target) {
      const e = x[2 * node];
      const f = x[2 * node + 1];
      const squared = e * e + f * f + TINY;
      slopes[at] = -f / squared;
      slopes[at + 1] = e / squared;
      const angle = Math.atan2(f, e);
      return angle + 2 * Math.PI * (Math.round((target - angle) / (2 * Math.PI)) || 0);
    },
  };
}

/** The power that an injection's ports consume at their voltages: for each, its share of P times a(m)·m. */
export function consumptionRow(ports: PortCurrents, { variable, part, ports: own }: Injection): Row {
  const nodes = [...new Set(own.flatMap((port) => [ports.from[port], ports.to[port]]))].filter((n) => n !== GROUND);
  const places = own.map((port) => [ports.from[port], ports.to[port]].map((node) => 1 + 2 * nodes.indexOf(node)));
  const response = part === 'p' ? PORT.a : PORT.b;
  return {
    columns: [variable, ...voltageColumns(nodes)],
    evaluate(x, slopes, at) {
      const { terms } = ports;
      for (let k = 0; k <= 2 * nodes.length; k++) slopes[at + k] = 0;
      for (let k = 0; k < own.length; k++) {
        if (!ports.on[own[k]]) continue;
        const first = PORT.stride * own[k];
        const re = terms[first + PORT.re];
        const im = terms[first + PORT.im];
        const m = re * re + im * im;
        const bySize = (2 * x[variable] * (terms[first + response] + terms[first + response + 1] * m)) / own.length;
        const from = places[k][0];
        const to = places[k][1];
        slopes[at] += (terms[first + response] * m) / own.length;
        slopes[at + from] += bySize * re;
        slopes[at + from + 1] += bySize * im;
        if (to < 0) continue;
        slopes[at + to] -= bySize * re;
        slopes[at + to + 1] -= bySize * im;
      }
      return slopes[at] * x[variable];
    },
  };
}
