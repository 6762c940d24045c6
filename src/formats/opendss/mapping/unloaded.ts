import { GROUND } from '../../../network/model.js';
import { BlockLu } from '../../../sparse/block-lu.js';
import { Pattern } from '../../../sparse/pattern.js';
import type { DssObject } from '../classes/object.js';
import { Source } from '../classes/source.js';
import { type Complex, complex, mapMatrix, polar } from '../physics/complex.js';
import { NodeSets } from './nodes.js';
import type { Part } from './parts.js';

/** Of each node's own admittance: a leak to the ground that gives a floating conductor a voltage. */
const LEAK = 1e-13;

/** What OpenDSS gives each end of a line here, in place of its charging. It sets where an unearthed system floats. */
const LINE_SIEMENS = 4.2e-8;

/** The network without its loads and shunts, whose voltages tell each bus's base. */
export class UnloadedNetwork {
  readonly #sources: readonly Part[];
  readonly #regulators: readonly Part[];
  /** False for a node whose voltage is given: a source's, or 0 where no source reaches. */
  readonly #isFree: boolean[];
  readonly #lu: BlockLu;
  /** The matrix without the regulators. */
  readonly #constant: Float64Array;

  constructor(all: readonly Part[], nodeCount: number) {
    const { parts, fed } = connectedParts(all, nodeCount);
    this.#sources = parts.filter(({ kind }) => kind === 'source');
    this.#regulators = parts.filter(({ admittance }) => admittance.length > 1);
    this.#isFree = Array.from({ length: nodeCount }, (_, node) => fed.areJoined(node, GROUND));
    for (const { ends } of this.#sources) for (const node of ends[0]) this.#isFree[node] = false;
    const groups = parts.map(({ nodes }) => nodes.filter((node, k) => node !== GROUND && nodes.indexOf(node) === k));
    this.#lu = new BlockLu(new Pattern(nodeCount, groups));
    for (let node = 0; node < nodeCount; node++) if (!this.#isFree[node]) this.#addEntry(node, node, 1, 0);
    for (const part of parts) if (part.admittance.length === 1) this.#addPart(part, 1);
    this.#constant = this.#lu.values.slice();
  }

  /** In kV, for these settings of the sources and taps, which are 1 pu by default. Undefined if there is no solution. */
  voltagesKv(settings: ReadonlyMap<DssObject, number> = new Map()): Complex[] | undefined {
    const lu = this.#lu;
    lu.values.set(this.#constant);
    for (const part of this.#regulators) this.#addPart(part, 1 / (settings.get(part.object) ?? 1));
    const solution = new Float64Array(2 * this.#isFree.length);
    for (const { object, ends } of this.#sources) {
      if (!(object instanceof Source)) continue;
      for (const [phase, node] of ends[0].entries()) {
        const { re, im } = polar(object.phaseKv * (settings.get(object) ?? 1), object.angleRad(phase));
        solution.set([re, im], 2 * node);
      }
    }
    if (!lu.factor()) return undefined;
    lu.solve(solution);
    if (!solution.every(Number.isFinite)) return undefined;
    return this.#isFree.map((_, node) => complex(solution[2 * node], solution[2 * node + 1]));
  }

  #addPart(part: Part, t: number): void {
    visitTerms(part.kind === 'line' ? uncharged(part) : part, (row, column, { re, im }, power) => {
      if (!this.#isFree[row]) return;
      const leak = row === column ? LEAK * (Math.abs(re) + Math.abs(im)) : 0;
      const factor = power === 0 ? 1 : t ** power;
      this.#addEntry(row, column, factor * (re + leak), factor * im);
    });
  }

  #addEntry(row: number, column: number, re: number, im: number): void {
    const { values } = this.#lu;
    const at = this.#lu.offsetOf(row, column);
    values[at] += re;
    values[at + 1] -= im;
    values[at + 2] += im;
    values[at + 3] += re;
  }
}

/** An open switch counts where nothing else reaches its other side. In `fed`, GROUND stands for the sources. */
function connectedParts(all: readonly Part[], nodeCount: number): { parts: Part[]; fed: NodeSets } {
  const fed = new NodeSets(nodeCount);
  const parts: Part[] = [];
  const connect = (part: Part): void => {
    if (part.kind === 'source') for (const node of part.ends[0]) fed.join(node, GROUND);
    visitTerms(part, (row, column) => fed.join(row, column));
    parts.push(part);
  };
  // A single-phase reactor may be what earths a neutral.
  const series = all.filter(
    ({ object, kind }) => kind !== 'shunt' && (!object.isShunt || (kind === 'reactor' && object.phases === 1)),
  );
  for (const part of series) if (part.inService) connect(part);
  for (const part of series.filter(({ inService }) => !inService)) {
    const nodes = part.nodes.filter((node) => node !== GROUND);
    if (nodes.some((node) => !fed.areJoined(node, nodes[0]))) connect(part);
  }
  return { parts, fed };
}

function uncharged(line: Part): Part {
  const [matrix] = line.admittance;
  const n = matrix.length / 2;
  const series = mapMatrix(matrix, (y, i, j) => {
    const { re, im } = matrix[i][(j + n) % (2 * n)];
    return i < n === j < n ? complex(-re, (i === j ? LINE_SIEMENS : 0) - im) : y;
  });
  return { ...line, admittance: [series] };
}

/** Each entry of Y₀, Y₁ and Y₂ that is between two nodes, and is not 0. */
function visitTerms(
  { nodes, admittance }: Part,
  visit: (row: number, column: number, y: Complex, power: number) => void,
): void {
  for (let power = 0; power < admittance.length; power++) {
    for (let i = 0; i < nodes.length; i++) {
      for (let j = 0; j < nodes.length; j++) {
        const y = admittance[power][i][j];
        if (nodes[i] !== GROUND && nodes[j] !== GROUND && (y.re !== 0 || y.im !== 0))
          visit(nodes[i], nodes[j], y, power);
      }
    }
  }
}
