import type { Equations } from '../../network/equations/equations.js';
import type { NodalMatrix } from '../../network/equations/nodal-matrix.js';
import type { Layout } from './layout.js';

/**
 * The derivatives of A·V by the controls, for a nodal matrix A whose entries a(u) a tap or a capacitor moves. They
 * enter the Lagrangian as Re(conj(w)·a·V), where w belongs to the entry's row and V to its column.
 */
export class DrivenTerms {
  readonly #equations: Equations;
  readonly #coefficients: Float64Array;
  readonly #term: Int32Array;
  readonly #drive: Int32Array;
  /** Where e of the row's node and of the column's are, and the control's variable. */
  readonly #row: Int32Array;
  readonly #column: Int32Array;
  readonly #variable: Int32Array;
  readonly #settingPerUnit: Float64Array;
  /** Re a′, Im a′, Re a″ and Im a″ of each term. */
  readonly #derivatives: Float64Array;
  readonly #firstHessian: number;
  #firstJacobian = 0;

  constructor(layout: Layout, equations: Equations, { driven }: NodalMatrix) {
    const { graph, drives } = equations;
    const deviceOf = (term: number): number => drives.device[driven.drive[term]];
    const terms = driven.drive.map((_, term) => term).filter((term) => layout.variableOf[deviceOf(term)] >= 0);
    this.#equations = equations;
    this.#coefficients = driven.coefficients;
    this.#term = terms;
    this.#drive = terms.map((term) => driven.drive[term]);
    this.#row = terms.map((term) => 2 * graph.row[driven.entry[term]]);
    this.#column = terms.map((term) => 2 * graph.column[driven.entry[term]]);
    this.#variable = terms.map((term) => layout.variableOf[deviceOf(term)]);
    this.#settingPerUnit = Float64Array.from(terms, (term) => layout.settingPerUnit[deviceOf(term)]);
    this.#derivatives = new Float64Array(4 * terms.length);
    this.#firstHessian = layout.next.hessian;
    this.#variable.forEach((variable, k) => {
      for (const other of [this.#column[k], this.#column[k] + 1, variable]) layout.addHessian(variable, other);
    });
  }

  /** For a matrix whose product is the equalities. */
  declareJacobian(layout: Layout): void {
    this.#firstJacobian = layout.next.jacobian;
    this.#variable.forEach((variable, k) => {
      layout.addJacobian(this.#row[k], variable);
      layout.addJacobian(this.#row[k] + 1, variable);
    });
  }

  /** Takes the drives' present values. */
  update(): void {
    const { t, slope, curvature } = this.#equations.drives;
    const c = this.#coefficients;
    const out = this.#derivatives;
    const terms = this.#term;
    const drives = this.#drive;
    const settingPerUnit = this.#settingPerUnit;
    for (let k = 0; k < terms.length; k++) {
      const at = 4 * terms[k];
      const drive = drives[k];
      const first = slope[drive] * settingPerUnit[k];
      const second = curvature[drive] * settingPerUnit[k] * settingPerUnit[k];
      const re = c[at] + 2 * t[drive] * c[at + 2];
      const im = c[at + 1] + 2 * t[drive] * c[at + 3];
      out[4 * k] = re * first;
      out[4 * k + 1] = im * first;
      out[4 * k + 2] = re * second + 2 * c[at + 2] * first * first;
      out[4 * k + 3] = im * second + 2 * c[at + 3] * first * first;
    }
  }

  /** ∂(A·V)/∂u = a′·V */
  writeJacobian(x: Float64Array, jacobian: Float64Array): void {
    const a = this.#derivatives;
    const column = this.#column;
    for (let k = 0, at = this.#firstJacobian; k < column.length; k++, at += 2) {
      jacobian[at] = a[4 * k] * x[column[k]] - a[4 * k + 1] * x[column[k] + 1];
      jacobian[at + 1] = a[4 * k] * x[column[k] + 1] + a[4 * k + 1] * x[column[k]];
    }
  }

  /** Adds ∂/∂u of weight · Vᴴ·A·V. */
  addGradient(x: Float64Array, weight: number, gradient: Float64Array): void {
    const a = this.#derivatives;
    const row = this.#row;
    const column = this.#column;
    const variable = this.#variable;
    for (let k = 0; k < column.length; k++) {
      const re = a[4 * k] * x[column[k]] - a[4 * k + 1] * x[column[k] + 1];
      const im = a[4 * k] * x[column[k] + 1] + a[4 * k + 1] * x[column[k]];
      gradient[variable[k]] += weight * (x[row[k]] * re + x[row[k] + 1] * im);
    }
  }

  /** `mixedWeight` is twice `weight` where w is V itself, since V then stands on both sides of a Hermitian A. */
  writeHessian(x: Float64Array, w: Float64Array, weight: number, mixedWeight: number, hessian: Float64Array): void {
    const a = this.#derivatives;
    const row = this.#row;
    const column = this.#column;
    for (let k = 0, at = this.#firstHessian; k < column.length; k++, at += 3) {
      const wRe = w[row[k]];
      const wIm = w[row[k] + 1];
      const re = a[4 * k + 2] * x[column[k]] - a[4 * k + 3] * x[column[k] + 1];
      const im = a[4 * k + 2] * x[column[k] + 1] + a[4 * k + 3] * x[column[k]];
      hessian[at] = mixedWeight * (wRe * a[4 * k] + wIm * a[4 * k + 1]);
      hessian[at + 1] = mixedWeight * (wIm * a[4 * k] - wRe * a[4 * k + 1]);
      hessian[at + 2] = weight * (wRe * re + wIm * im);
    }
  }
}
