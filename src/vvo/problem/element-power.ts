import type { Equations } from '../../network/equations/equations.js';
import { NodalMatrix } from '../../network/equations/nodal-matrix.js';
import type { ComplexMatrix } from '../../network/model.js';
import type { Weights } from '../objective.js';
import { DrivenTerms } from './driven-terms.js';
import type { Layout } from './layout.js';

/**
 * The objective's part that the elements take. Their active power is Re Vᴴ·Y·V and their reactive power Re Vᴴ·jY·V,
 * so any weighted sum of the two is Vᴴ·M·V for one Hermitian M. For the losses this is (2.5) of the paper.
 */
export class ElementPower {
  readonly #equations: Equations;
  readonly #matrix: NodalMatrix;
  readonly #driven: DrivenTerms;

  constructor(layout: Layout, equations: Equations, weights: Weights) {
    const { network, graph, drives } = equations;
    this.#equations = equations;
    this.#matrix = new NodalMatrix(network, graph, drives, ({ admittance, countsAsLoss, kind }) => {
      const active = countsAsLoss ? weights.losses + weights.energy : kind === 'source' ? 0 : weights.energy;
      const reactive = countsAsLoss ? weights.reactiveLosses : 0;
      if (active === 0 && reactive === 0) return [];
      return admittance.map((part) => hermitianPart(part, active * network.baseMva, reactive * network.baseMva));
    });
    this.#driven = new DrivenTerms(layout, equations, this.#matrix);
  }

  switchElements(): void {
    const { elementOn, live } = this.#equations.topology;
    this.#matrix.switchElements(elementOn, live, 0);
  }

  /** Returns the value times `scale`, and writes its gradient. */
  evaluate(x: Float64Array, scale: number, gradient: Float64Array): number {
    const voltages = 2 * this.#equations.graph.size;
    this.#matrix.applyDrives();
    this.#matrix.multiply(x, gradient);
    let value = 0;
    for (let j = 0; j < voltages; j++) {
      value += x[j] * gradient[j];
      gradient[j] *= 2 * scale;
    }
    gradient.fill(0, voltages);
    this.#driven.update();
    this.#driven.addGradient(x, scale, gradient);
    return scale * value;
  }

  /** Writes the blocks of every node and edge, to which the other parts then add. */
  writeHessian(x: Float64Array, scale: number, hessian: Float64Array): void {
    const m = this.#matrix.values;
    const { size, row, column } = this.#equations.graph;
    for (let node = 0; node < size; node++) {
      hessian[3 * node] = hessian[3 * node + 2] = 2 * scale * m[2 * node];
      hessian[3 * node + 1] = 0;
    }
    // The matrix keeps row sums in place of its diagonal.
    for (let entry = size, at = 3 * size; entry < row.length; entry += 2, at += 4) {
      const re = 2 * scale * m[2 * entry];
      const im = 2 * scale * m[2 * entry + 1];
      hessian[at] = hessian[at + 3] = re;
      hessian[at + 1] = -im;
      hessian[at + 2] = im;
      hessian[3 * row[entry]] -= re;
      hessian[3 * row[entry] + 2] -= re;
      hessian[3 * column[entry]] -= re;
      hessian[3 * column[entry] + 2] -= re;
    }
    this.#driven.writeHessian(x, x, scale, 2 * scale, hessian);
  }
}

/** (B + Bᴴ) / 2 for B = (active + j·reactive)·Y. */
function hermitianPart({ re, im }: ComplexMatrix, active: number, reactive: number): ComplexMatrix {
  const size = Math.sqrt(re.length);
  const mirror = (at: number): number => (at % size) * size + Math.floor(at / size);
  return {
    re: re.map((_, at) => (active * (re[at] + re[mirror(at)]) - reactive * (im[at] + im[mirror(at)])) / 2),
    im: im.map((_, at) => (active * (im[at] - im[mirror(at)]) + reactive * (re[at] - re[mirror(at)])) / 2),
  };
}
