import { GROUND, type Network } from '../../network/model.js';
import { addCurvature, type Layout } from './layout.js';

/** Keeps a root's derivatives finite at a node that is about to die. */
const LEAST_VOLTAGE_PU = 1e-6;

/**
 * The rows c = v²/2 for voltage magnitudes v, (2.8) of the paper: one for each voltage limit, and then one for each
 * regulated node that has no limit. The objective may pull each v towards a target, by weight·(v − target)².
 */
export class VoltageRows {
  readonly first: number;
  /** For each regulated node, which of these rows is its magnitude. */
  readonly ofRegulated: Int32Array;
  readonly weight: Float64Array;
  readonly target: Float64Array;
  /** False while every weight is 0. */
  isPulled = false;
  readonly #from: Int32Array;
  readonly #to: Int32Array;
  readonly #edge: Int32Array;
  /** 1 / nominal² */
  readonly #gain: Float64Array;
  readonly #firstEntry: number;

  constructor(layout: Layout, { voltageLimits, regulatedNodes }: Network) {
    const rows = voltageLimits.map(({ from, to, nominalPu }) => ({ from, to, nominalPu }));
    const toGround = new Map(
      rows.flatMap((row, k) => (row.to === GROUND && row.nominalPu === 1 ? [[row.from, k]] : [])),
    );
    this.ofRegulated = Int32Array.from(
      regulatedNodes,
      ({ node }) => toGround.get(node) ?? rows.push({ from: node, to: GROUND, nominalPu: 1 }) - 1,
    );
    this.first = layout.next.row;
    this.#firstEntry = layout.next.rowEntry;
    this.#from = Int32Array.from(rows, (row) => row.from);
    this.#to = Int32Array.from(rows, (row) => row.to);
    this.#edge = Int32Array.from(rows, ({ from, to }) => (to === GROUND ? -1 : layout.edgeBlock(from, to)));
    this.#gain = Float64Array.from(rows, (row) => row.nominalPu ** -2);
    this.weight = new Float64Array(rows.length);
    this.target = new Float64Array(rows.length);
    for (const { from, to } of rows)
      layout.addRow([from, to].flatMap((at) => (at === GROUND ? [] : [2 * at, 2 * at + 1])));
  }

  evaluate(x: Float64Array, rows: Float64Array, jacobian: Float64Array): void {
    const from = this.#from;
    const to = this.#to;
    const gain = this.#gain;
    let at = this.#firstEntry;
    for (let k = 0, row = this.first; k < from.length; k++, row++) {
      const re = to[k] === GROUND ? x[2 * from[k]] : x[2 * from[k]] - x[2 * to[k]];
      const im = to[k] === GROUND ? x[2 * from[k] + 1] : x[2 * from[k] + 1] - x[2 * to[k] + 1];
      rows[row] = 0.5 * gain[k] * (re * re + im * im);
      jacobian[at++] = gain[k] * re;
      jacobian[at++] = gain[k] * im;
      if (to[k] === GROUND) continue;
      jacobian[at++] = -gain[k] * re;
      jacobian[at++] = -gain[k] * im;
    }
  }

  /** Returns the pull's value times `scale`, and adds its gradient. By c, its slope is 2·weight·(1 − target/v). */
  addPull(rows: Float64Array, jacobian: Float64Array, scale: number, gradient: Float64Array): number {
    const from = this.#from;
    const to = this.#to;
    let total = 0;
    for (let k = 0, at = this.#firstEntry; this.isPulled && k < from.length; at += to[k++] === GROUND ? 2 : 4) {
      const v = Math.sqrt(2 * rows[this.first + k]) + LEAST_VOLTAGE_PU ** 2;
      const slope = 2 * scale * this.weight[k] * (1 - this.target[k] / v);
      total += scale * this.weight[k] * (v - this.target[k]) ** 2;
      gradient[2 * from[k]] += slope * jacobian[at];
      gradient[2 * from[k] + 1] += slope * jacobian[at + 1];
      if (to[k] === GROUND) continue;
      gradient[2 * to[k]] += slope * jacobian[at + 2];
      gradient[2 * to[k] + 1] += slope * jacobian[at + 3];
    }
    return total;
  }

  addHessian(rows: Float64Array, jacobian: Float64Array, z: Float64Array, scale: number, hessian: Float64Array): void {
    const from = this.#from;
    const to = this.#to;
    const gain = this.#gain;
    const edge = this.#edge;
    const { weight, target, first } = this;
    for (let k = 0, at = this.#firstEntry; k < from.length; at += to[k++] === GROUND ? 2 : 4) {
      let slope = z[first + k];
      let curvature = 0;
      if (weight[k] !== 0) {
        const v = Math.sqrt(2 * rows[first + k]) + LEAST_VOLTAGE_PU ** 2;
        slope += 2 * scale * weight[k] * (1 - target[k] / v);
        curvature = (2 * scale * weight[k] * target[k]) / (v * v * v);
      }
      const byE = jacobian[at];
      const byF = jacobian[at + 1];
      const own = slope * gain[k];
      const ef = curvature * byE * byF;
      addCurvature(hessian, from[k], to[k], edge[k], own + curvature * byE * byE, ef, own + curvature * byF * byF);
    }
  }
}
