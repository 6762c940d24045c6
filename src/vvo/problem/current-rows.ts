import type { Equations } from '../../network/equations/equations.js';
import { GROUND } from '../../network/model.js';
import type { Rating } from '../limits.js';
import type { Layout } from './layout.js';

/** Re and Im of Y₀, Y₁ and Y₂, for each node of a row. */
const COEFFICIENTS = 6;

/**
 * The rows c = |I|²/2 for currents I = Σ y(u)·V, in units of their ratings: (2.12) of the paper. A row's variables are
 * e and f of each of its element's nodes, and then the element's control if it has one.
 */
export class CurrentRows {
  readonly first: number;
  readonly #equations: Equations;
  /** Each row's nodes lie from `#start`. */
  readonly #start: Int32Array;
  readonly #node: Int32Array;
  readonly #coefficients: Float64Array;
  /** For each row: its drive or −1, and its device's setting for each unit of the control, or 0 without one. */
  readonly #drive: Int32Array;
  readonly #settingPerUnit: Float64Array;
  readonly #firstEntry: number;
  readonly #firstHessian: number;
  /** Re and Im of ∂I/∂x for each entry of the rows' Jacobian, and Re(conj(I)·∂²I/∂u∂x). */
  readonly #slopeRe: Float64Array;
  readonly #slopeIm: Float64Array;
  readonly #bend: Float64Array;

  constructor(layout: Layout, equations: Equations, ratings: readonly Rating[]) {
    const driveOf = new Map(Array.from(equations.drives.element, (element, drive) => [element, drive]));
    const nodes: number[] = [];
    const coefficients: number[] = [];
    this.#equations = equations;
    this.first = layout.next.row;
    this.#firstEntry = layout.next.rowEntry;
    this.#firstHessian = layout.next.hessian;
    this.#start = new Int32Array(ratings.length + 1);
    this.#drive = Int32Array.from(ratings, ({ element }) => driveOf.get(element) ?? -1);
    this.#settingPerUnit = new Float64Array(ratings.length);
    ratings.forEach(({ element, end, conductor, limitPu }, row) => {
      const { ends, admittance, drive } = equations.network.elements[element];
      const joined = ends.flat();
      const offset = (ends.slice(0, end).flat().length + conductor) * joined.length;
      const own = [...new Set(joined)].filter((node) => node !== GROUND);
      const sum = (values: readonly number[] = [], node: number): number =>
        joined.reduce((total, other, at) => total + (other === node ? (values[offset + at] ?? 0) : 0), 0) / limitPu;
      for (const node of own) {
        for (const power of [0, 1, 2])
          coefficients.push(sum(admittance[power]?.re, node), sum(admittance[power]?.im, node));
      }
      this.#start[row + 1] = nodes.push(...own);
      const variables = own.flatMap((node) => [2 * node, 2 * node + 1]);
      if (drive && layout.variableOf[drive.device] >= 0) {
        variables.push(layout.variableOf[drive.device]);
        this.#settingPerUnit[row] = layout.settingPerUnit[drive.device];
      }
      layout.addRow(variables);
      variables.forEach((variable, a) => {
        for (let b = 0; b <= a; b++) layout.addHessian(variable, variables[b]);
      });
    });
    this.#node = Int32Array.from(nodes);
    this.#coefficients = Float64Array.from(coefficients);
    this.#slopeRe = new Float64Array(layout.next.rowEntry - this.#firstEntry);
    this.#slopeIm = new Float64Array(this.#slopeRe.length);
    this.#bend = new Float64Array(this.#slopeRe.length);
  }

  evaluate(x: Float64Array, rows: Float64Array, jacobian: Float64Array): void {
    const start = this.#start;
    const nodes = this.#node;
    const c = this.#coefficients;
    const slopeRe = this.#slopeRe;
    const slopeIm = this.#slopeIm;
    const drives = this.#equations.drives.t;
    let next = 0;
    for (let row = 0; row + 1 < start.length; row++) {
      const first = next;
      const t = this.#drive[row] < 0 ? 0 : drives[this.#drive[row]];
      let re = 0;
      let im = 0;
      for (let k = start[row]; k < start[row + 1]; k++, next += 2) {
        const at = COEFFICIENTS * k;
        const g = c[at] + t * (c[at + 2] + t * c[at + 4]);
        const b = c[at + 1] + t * (c[at + 3] + t * c[at + 5]);
        re += g * x[2 * nodes[k]] - b * x[2 * nodes[k] + 1];
        im += g * x[2 * nodes[k] + 1] + b * x[2 * nodes[k]];
        slopeRe[next] = slopeIm[next + 1] = g;
        slopeIm[next] = b;
        slopeRe[next + 1] = -b;
      }
      if (this.#settingPerUnit[row] !== 0) {
        this.#differentiateByControl(x, row, first, re, im);
        next++;
      }
      rows[this.first + row] = 0.5 * (re * re + im * im);
      for (let k = first; k < next; k++) jacobian[this.#firstEntry + k] = re * slopeRe[k] + im * slopeIm[k];
    }
  }

  /** ∇²c = Re(∇I·∇Iᴴ) + Re(conj(I)·∇²I), where only the control has second derivatives. */
  writeHessian(z: Float64Array, hessian: Float64Array): void {
    const start = this.#start;
    const slopeRe = this.#slopeRe;
    const slopeIm = this.#slopeIm;
    let next = this.#firstHessian;
    for (let row = 0, first = 0; row + 1 < start.length; row++) {
      const weight = z[this.first + row];
      const control = first + 2 * (start[row + 1] - start[row]);
      const end = this.#settingPerUnit[row] === 0 ? control : control + 1;
      for (let a = first; a < end; a++) {
        for (let b = first; b <= a; b++) {
          const bend = a === control ? this.#bend[b] : 0;
          hessian[next++] = weight * (slopeRe[a] * slopeRe[b] + slopeIm[a] * slopeIm[b] + bend);
        }
      }
      first = end;
    }
  }

  /** For the row whose entries lie from `first`, and whose current is re + j·im. */
  #differentiateByControl(x: Float64Array, row: number, first: number, re: number, im: number): void {
    const { t, slope, curvature } = this.#equations.drives;
    const c = this.#coefficients;
    const drive = this.#drive[row];
    const t1 = slope[drive] * this.#settingPerUnit[row];
    const t2 = curvature[drive] * this.#settingPerUnit[row] ** 2;
    const control = first + 2 * (this.#start[row + 1] - this.#start[row]);
    this.#slopeRe[control] = this.#slopeIm[control] = this.#bend[control] = 0;
    for (let k = this.#start[row], entry = first; entry < control; k++, entry += 2) {
      const at = COEFFICIENTS * k;
      const e = x[2 * this.#node[k]];
      const f = x[2 * this.#node[k] + 1];
      const g = c[at + 2] + 2 * t[drive] * c[at + 4];
      const b = c[at + 3] + 2 * t[drive] * c[at + 5];
      const g2 = g * t2 + 2 * c[at + 4] * t1 * t1;
      const b2 = b * t2 + 2 * c[at + 5] * t1 * t1;
      this.#slopeRe[control] += t1 * (g * e - b * f);
      this.#slopeIm[control] += t1 * (g * f + b * e);
      this.#bend[entry] = t1 * (re * g + im * b);
      this.#bend[entry + 1] = t1 * (im * g - re * b);
      this.#bend[control] += re * (g2 * e - b2 * f) + im * (g2 * f + b2 * e);
    }
  }
}
