import { type ComplexMatrix, type Element, GROUND, type Network } from '../model.js';
import type { Drives } from './drives.js';
import type { NodeGraph } from './graph.js';

/** The entries that depend on a drive t: each adds t·A₁ + t²·A₂ while its element is in service. */
export interface DrivenTerms {
  readonly drive: Int32Array;
  readonly entry: Int32Array;
  /** Re A₁, Im A₁, Re A₂, Im A₂ of each term; 0 while it is out of service. */
  readonly coefficients: Float64Array;
}

/**
 * A complex matrix over the nodes, summed from the elements' own: the admittance matrix, or a quadratic form.
 *
 * It is kept as its entries off the diagonal and its row sums, and applied as (A·V)ᵢ = Σⱼ Aᵢⱼ·(Vⱼ − Vᵢ) + sumᵢ·Vᵢ.
 * A closed switch of 10⁹ pu then costs its neighbours no digits.
 */
export class NodalMatrix {
  /** Real and imaginary part of each entry of the graph, with the row's sum in place of each diagonal. */
  readonly values: Float64Array;
  readonly driven: DrivenTerms;
  readonly #graph: NodeGraph;
  readonly #drives: Drives;
  readonly #constant: Float64Array;
  readonly #drivenInService: Float64Array;
  readonly #isDiagonal: boolean;
  readonly #elements: readonly { nodes: readonly number[]; matrix: ComplexMatrix | undefined }[];

  /** `partsOf` gives an element's A₀, A₁ and A₂, or as many as it has. */
  constructor(
    network: Network,
    graph: NodeGraph,
    drives: Drives,
    partsOf: (element: Element) => readonly ComplexMatrix[],
  ) {
    const parts = network.elements.map(partsOf);
    this.#graph = graph;
    this.#drives = drives;
    this.#elements = network.elements.map(({ ends }, index) => ({ nodes: ends.flat(), matrix: parts[index][0] }));
    this.#isDiagonal = this.#elements.every(
      ({ nodes }, index) => parts[index].length === 0 || nodes.filter((node) => node !== GROUND).length <= 1,
    );
    this.#constant = new Float64Array(2 * graph.entries);
    this.values = new Float64Array(2 * graph.entries);

    const drive: number[] = [];
    const entry: number[] = [];
    const coefficients: number[] = [];
    drives.element.forEach((element, index) => {
      const [, linear, square] = parts[element];
      visitEntries(this.#elements[element].nodes, (row, column, at) => {
        const term = [linear?.re[at] ?? 0, linear?.im[at] ?? 0, square?.re[at] ?? 0, square?.im[at] ?? 0];
        if (term.every((value) => value === 0)) return;
        drive.push(index);
        entry.push(graph.entryOf(row, column));
        coefficients.push(...term);
      });
    });
    this.#drivenInService = Float64Array.from(coefficients);
    this.driven = {
      drive: Int32Array.from(drive),
      entry: Int32Array.from(entry),
      coefficients: Float64Array.from(coefficients),
    };
  }

  /** Takes new switch states. Each dead node gets `deadShunt` to ground, and nothing else. */
  switchElements(elementOn: Uint8Array, live: Uint8Array, deadShunt: number): void {
    const graph = this.#graph;
    const constant = this.#constant.fill(0);
    const rowSums = new Float64Array(2 * graph.size);
    this.#elements.forEach(({ nodes, matrix }, index) => {
      if (!elementOn[index] || !matrix) return;
      // An element's own row sums come first: a series element's cancel exactly.
      visitEntries(nodes, (row, column, at) => {
        if (!live[row] || !live[column]) return;
        rowSums[2 * row] += matrix.re[at];
        rowSums[2 * row + 1] += matrix.im[at];
        if (row === column) return;
        const entry = graph.entryOf(row, column);
        constant[2 * entry] += matrix.re[at];
        constant[2 * entry + 1] += matrix.im[at];
      });
      for (const node of nodes) {
        if (node === GROUND) continue;
        constant[2 * node] += rowSums[2 * node];
        constant[2 * node + 1] += rowSums[2 * node + 1];
        rowSums[2 * node] = rowSums[2 * node + 1] = 0;
      }
    });
    for (let node = 0; node < graph.size; node++) if (!live[node]) constant[2 * node] = deadShunt;
    const { drive, entry, coefficients } = this.driven;
    for (let k = 0; k < coefficients.length; k++) {
      const isOn = elementOn[this.#drives.element[drive[k >> 2]]] && live[graph.row[entry[k >> 2]]];
      coefficients[k] = isOn ? this.#drivenInService[k] : 0;
    }
  }

  /** Takes the drives' present values. */
  applyDrives(): void {
    const { values } = this;
    const { drive, entry, coefficients: c } = this.driven;
    const { size, row } = this.#graph;
    const drives = this.#drives.t;
    values.set(this.#constant);
    for (let k = 0; k < drive.length; k++) {
      const t = drives[drive[k]];
      const re = t * (c[4 * k] + t * c[4 * k + 2]);
      const im = t * (c[4 * k + 1] + t * c[4 * k + 3]);
      const at = entry[k];
      values[2 * at] += re;
      values[2 * at + 1] += im;
      if (at < size) continue;
      values[2 * row[at]] += re;
      values[2 * row[at] + 1] += im;
    }
  }

  /** out ← A·V */
  multiply(voltages: Float64Array, out: Float64Array): void {
    const a = this.values;
    const { size, row, column } = this.#graph;
    for (let i = 0; i < 2 * size; i += 2) {
      out[i] = a[i] * voltages[i] - a[i + 1] * voltages[i + 1];
      out[i + 1] = a[i] * voltages[i + 1] + a[i + 1] * voltages[i];
    }
    for (let entry = size; entry < row.length; entry += 2) {
      const i = 2 * row[entry];
      const j = 2 * column[entry];
      const at = 2 * entry;
      const re = voltages[j] - voltages[i];
      const im = voltages[j + 1] - voltages[i + 1];
      out[i] += a[at] * re - a[at + 1] * im;
      out[i + 1] += a[at] * im + a[at + 1] * re;
      out[j] -= a[at + 2] * re - a[at + 3] * im;
      out[j + 1] -= a[at + 2] * im + a[at + 3] * re;
    }
  }

  /** Re Vᴴ·A·V: the active power that the elements take. */
  activePower(voltages: Float64Array): number {
    const a = this.values;
    const { size, row, column } = this.#graph;
    let power = 0;
    for (let i = 0; i < 2 * size; i += 2)
      power += a[i] * (voltages[i] * voltages[i] + voltages[i + 1] * voltages[i + 1]);
    for (let entry = size, end = this.#isDiagonal ? size : row.length; entry < end; entry += 2) {
      const at = 2 * entry;
      const e = voltages[2 * row[entry]];
      const f = voltages[2 * row[entry] + 1];
      const re = voltages[2 * column[entry]] - e;
      const im = voltages[2 * column[entry] + 1] - f;
      power += a[at] * (e * re + f * im) + a[at + 1] * (f * re - e * im);
      power -= a[at + 2] * ((e + re) * re + (f + im) * im) + a[at + 3] * (f * re - e * im);
    }
    return power;
  }

  /** Writes each entry a + jb as the real block [a, −b, b, a], which is how it acts on (e, f). */
  toBlocks(blocks: Float64Array): void {
    const a = this.values;
    const { size, row } = this.#graph;
    for (let entry = 0; entry < row.length; entry++) {
      const re = a[2 * entry];
      const im = a[2 * entry + 1];
      blocks[4 * entry] = blocks[4 * entry + 3] = re;
      blocks[4 * entry + 1] = -im;
      blocks[4 * entry + 2] = im;
      if (entry < size) continue;
      const diagonal = 4 * row[entry];
      blocks[diagonal] -= re;
      blocks[diagonal + 1] += im;
      blocks[diagonal + 2] -= im;
      blocks[diagonal + 3] -= re;
    }
  }
}

function visitEntries(nodes: readonly number[], visit: (row: number, column: number, at: number) => void): void {
  for (let a = 0; a < nodes.length; a++) {
    for (let b = 0; b < nodes.length; b++) {
      if (nodes[a] !== GROUND && nodes[b] !== GROUND) visit(nodes[a], nodes[b], a * nodes.length + b);
    }
  }
}
