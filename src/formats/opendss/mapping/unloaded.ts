import { GROUND } from '../../../network/model.js';
import { BlockLu } from '../../../sparse/block-lu.js';
import { Pattern } from '../../../sparse/pattern.js';
import type { DssObject } from '../classes/object.js';
import { Source } from '../classes/source.js';
import { type Complex, complex, polar, size } from '../physics/complex.js';
import { NodeSets } from './nodes.js';
import type { Part } from './parts.js';

/** Of each node's own admittance: a leak to the ground that gives a floating conductor a voltage. */
const LEAK = 1e-13;

/** The network without its loads and shunts, whose voltages tell each bus's base. */
export class UnloadedNetwork {
  readonly #parts: readonly Part[];
  readonly #isFed: readonly boolean[];
  readonly #lu: BlockLu;

  constructor(parts: readonly Part[], nodeCount: number) {
    // GROUND stands for the sources here. An open switch counts where nothing else reaches its other side.
    const fed = new NodeSets(nodeCount);
    const series = parts.filter(({ object, kind }) => kind === 'source' || (kind !== 'shunt' && !object.isShunt));
    this.#parts = [true, false].flatMap((inService) =>
      series.filter((part) => {
        if (part.inService !== inService) return false;
        const nodes = part.ends.flat();
        const isNew = nodes.some((a) => nodes.some((b) => a !== GROUND && b !== GROUND && !fed.areJoined(a, b)));
        if (!inService && !isNew) return false;
        if (part.kind === 'source') for (const node of part.ends[0]) fed.join(node, GROUND);
        visitEntries(part, 1, (row, column) => fed.join(row, column));
        return true;
      }),
    );
    this.#isFed = Array.from({ length: nodeCount }, (_, node) => fed.areJoined(node, GROUND));
    const groups = this.#parts.map(({ ends }) => [...new Set(ends.flat())].filter((node) => node !== GROUND));
    this.#lu = new BlockLu(new Pattern(nodeCount, groups));
  }

  /** In kV, for these settings of the sources and taps, which are 1 pu by default. Undefined if there is no solution. */
  voltagesKv(settings: ReadonlyMap<DssObject, number> = new Map()): Complex[] | undefined {
    const lu = this.#lu;
    const matrix = lu.values.fill(0);
    const isFree = [...this.#isFed];
    const solution = new Float64Array(2 * isFree.length);
    const addEntry = (row: number, column: number, { re, im }: Complex): void => {
      const at = lu.offsetOf(row, column);
      for (const [k, value] of [re, -im, im, re].entries()) matrix[at + k] += value;
    };
    for (const { object, ends } of this.#parts) {
      if (!(object instanceof Source)) continue;
      for (const [phase, node] of ends[0].entries()) {
        const { re, im } = polar(object.phaseKv * (settings.get(object) ?? 1), object.angleRad(phase));
        solution.set([re, im], 2 * node);
        isFree[node] = false;
      }
    }
    for (const part of this.#parts) {
      visitEntries(part, 1 / (settings.get(part.object) ?? 1), (row, column, y) => {
        if (isFree[row]) addEntry(row, column, row === column ? complex(y.re + LEAK * size(y), y.im) : y);
      });
    }
    for (const [node, free] of isFree.entries()) if (!free) addEntry(node, node, complex(1));
    if (!lu.factor()) return undefined;
    lu.solve(solution);
    return solution.every(Number.isFinite)
      ? isFree.map((_, node) => complex(solution[2 * node], solution[2 * node + 1]))
      : undefined;
  }
}

/** Each term of Y₀ + t·Y₁ + t²·Y₂ that is not 0, between two nodes. */
function visitEntries(part: Part, t: number, visit: (row: number, column: number, y: Complex) => void): void {
  const nodes = part.ends.flat();
  part.admittance.forEach((matrix, power) => {
    const factor = t ** power;
    nodes.forEach((row, i) => {
      nodes.forEach((column, j) => {
        const { re, im } = matrix[i][j];
        if (row !== GROUND && column !== GROUND && (re !== 0 || im !== 0))
          visit(row, column, complex(factor * re, factor * im));
      });
    });
  });
}
