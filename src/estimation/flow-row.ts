import type { Drive } from '../network/model.js';
import type { Point } from '../network/points.js';
import { type ElementCurrents, turnOf } from './element-currents.js';
import type { Row } from './least-squares.js';
import { TINY, voltageColumns } from './rows.js';
import { NONE, type Unknowns } from './unknowns.js';

/** Power into an element over some conductors of one end, or the largest of their currents. */
export class FlowRow implements Row {
  /** The element's error, its turn and its tap if it has them, and its nodes' voltages. */
  readonly columns: readonly number[];
  readonly terminals: readonly number[];
  readonly part: 'p' | 'q' | 'i';
  /** The sum of the conductors' apparent powers, or the current, at the last evaluation. */
  size = 0;
  readonly #elements: ElementCurrents;
  readonly #turn: number;
  readonly #hasTap: boolean;
  readonly #firstTerminal: number;
  /** For each of the element's terminals, where its node stands among the columns. */
  readonly #places: readonly number[];

  constructor(elements: ElementCurrents, unknowns: Unknowns, point: Extract<Point, { type: 'flow' }>, drive?: Drive) {
    const { element, end, conductors, part } = point;
    const nodes = [...elements.node.subarray(elements.start[element], elements.start[element + 1])];
    const distinct = [...new Set(nodes)];
    const tap = drive ? unknowns.setting[drive.device] : NONE;
    const errors = [unknowns.error[element], unknowns.turn[element], tap].filter((variable) => variable !== NONE);
    this.#elements = elements;
    this.#turn = unknowns.turn[element];
    this.#hasTap = tap !== NONE;
    this.#firstTerminal = elements.start[element];
    this.#places = nodes.map((node) => errors.length + 2 * distinct.indexOf(node));
    this.part = part;
    this.terminals = conductors.map((conductor) => elements.terminalOf(element, end, conductor));
    this.columns = [...errors, ...voltageColumns(distinct)];
  }

  evaluate(x: Float64Array, slopes: Float64Array, at: number): number {
    const { node, charging, seriesCurrent, drivenSlope, rowStart, series } = this.#elements;
    const { terminals, columns, part } = this;
    const places = this.#places;
    const scale = 1 + x[columns[0]];
    const turn = turnOf(x, this.#turn);
    let total = 0;
    let size = 0;
    for (let k = 0; k < columns.length; k++) slopes[at + k] = 0;
    for (let k = 0; k < terminals.length; k++) {
      const t = 2 * terminals[k];
      const own = at + places[terminals[k] - this.#firstTerminal];
      const e = x[2 * node[terminals[k]]];
      const f = x[2 * node[terminals[k]] + 1];
      const re = scale * seriesCurrent[t] - turn * seriesCurrent[t + 1] + charging[t] * e - charging[t + 1] * f;
      const im = scale * seriesCurrent[t + 1] + turn * seriesCurrent[t] + charging[t] * f + charging[t + 1] * e;
      // Each quantity is u·Re I + v·Im I: P with (e, f), Q with (f, −e), and |I| with I / |I|.
      let u = part === 'p' ? e : f;
      let v = part === 'p' ? f : -e;
      if (part === 'i') {
        const current = Math.sqrt(re * re + im * im + TINY);
        if (current < total) continue;
        total = size = current;
        u = re / current;
        v = im / current;
        slopes.fill(0, at, at + columns.length);
      } else {
        total += u * re + v * im;
        size += Math.sqrt((e * e + f * f) * (re * re + im * im));
        slopes[own] += part === 'p' ? re : -im;
        slopes[own + 1] += part === 'p' ? im : re;
      }
      slopes[at] += u * seriesCurrent[t] + v * seriesCurrent[t + 1];
      if (this.#turn !== NONE) slopes[at + 1] += v * seriesCurrent[t] - u * seriesCurrent[t + 1];
      if (this.#hasTap) slopes[at + 2] += u * drivenSlope[t] + v * drivenSlope[t + 1];
      slopes[own] += u * charging[t] + v * charging[t + 1];
      slopes[own + 1] += v * charging[t] - u * charging[t + 1];
      const byG = scale * u + turn * v;
      const byB = scale * v - turn * u;
      for (let other = 0, entry = rowStart[terminals[k]]; other < places.length; other++, entry += 2) {
        slopes[at + places[other]] += byG * series[entry] + byB * series[entry + 1];
        slopes[at + places[other] + 1] += byB * series[entry] - byG * series[entry + 1];
      }
    }
    this.size = size;
    return total;
  }

  /** The largest admittance that its current is worked out through. */
  stiffness(): number {
    const { rowStart, series } = this.#elements;
    let largest = 0;
    for (let at = rowStart[this.terminals[0]]; at < rowStart[this.terminals[0] + 1]; at++) {
      largest = Math.max(largest, Math.abs(series[at]));
    }
    return largest;
  }

  /** The line's charging at this end, which it takes to be as in the model. */
  charging(): number {
    return this.part === 'p' ? 0 : this.terminals.length * this.#elements.charging[2 * this.terminals[0] + 1];
  }
}
