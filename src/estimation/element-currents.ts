import type { Equations } from '../network/equations/equations.js';
import { addBlock } from '../network/equations/port-currents.js';

import { type Element, GROUND } from '../network/model.js';
import { NONE, type Unknowns } from './unknowns.js';

/** As a share of a typical unit's power. An error in less charging is lost in the meters' own. */
const NOTABLE_CHARGING = 0.02;

/**
 * Each element's currents when its admittance is off by a complex share ε:  I = Y·V + ε·S·V.  S is Y without a line's
 * charging, which has an ε of its own where it matters: the parts that can be off are the elements, then these
 * chargings. A terminal is one conductor of one end that is not earthed; complex numbers lie as pairs.
 */
export class ElementCurrents {
  /** The element of each part. */
  readonly elementOf: readonly number[];
  /** Part k has the terminals from `start[k]`. */
  readonly start: Int32Array;
  readonly node: Int32Array;
  /** Where each terminal's row of S begins in `series`. */
  readonly rowStart: Int32Array;
  readonly series: Float64Array;
  /** Y − S, which is diagonal. */
  readonly charging: Float64Array;
  /** S·V at the last evaluation. */
  readonly seriesCurrent: Float64Array;
  /** ∂I by the setting of the element's device, at the last evaluation. */
  readonly drivenSlope: Float64Array;
  readonly #equations: Equations;
  /** The graph's entry for each number of `series`. */
  readonly #entry: Int32Array;
  /** For each part, its terminals' rows in its element's matrix. */
  readonly #conductors: readonly (readonly number[])[];
  /** For each drive, the three powers of `#termsOf` its element. */
  readonly #drivenTerms: readonly Float64Array[];

  constructor(equations: Equations) {
    const { network, graph } = equations;
    const charged = [...network.elements.keys()].filter(
      (k) => chargingOf(network.elements[k]) > NOTABLE_CHARGING * equations.typicalPowerPu,
    );
    this.elementOf = [...network.elements.keys(), ...charged];
    const allNodes = this.elementOf.map((k) => network.elements[k].ends.flat());
    const nodesOf = allNodes.map((nodes) => nodes.filter((node) => node !== GROUND));
    this.#equations = equations;
    this.#conductors = allNodes.map((nodes) => nodes.flatMap((node, at) => (node === GROUND ? [] : [at])));
    this.node = Int32Array.from(nodesOf.flat());
    this.start = runningSums(nodesOf.map((nodes) => nodes.length));
    this.rowStart = runningSums(nodesOf.flatMap((nodes) => nodes.map(() => 2 * nodes.length)));
    this.#entry = Int32Array.from(
      nodesOf.flatMap((nodes) => nodes.flatMap((a) => nodes.map((b) => graph.entryOf(a, b)))),
    );
    this.series = new Float64Array(2 * this.#entry.length);
    this.charging = new Float64Array(2 * this.node.length);
    this.seriesCurrent = new Float64Array(2 * this.node.length);
    this.drivenSlope = new Float64Array(2 * this.node.length);
    this.#drivenTerms = Array.from(equations.drives.element, (element) => Float64Array.from(this.#termsOf(element, 3)));
    this.switchElements();
  }

  terminalOf(element: number, end: number, conductor: number): number {
    const before = this.#equations.network.elements[element].ends.slice(0, end).flat().length;
    return this.start[element] + this.#conductors[element].indexOf(before + conductor);
  }

  /** Takes the topology that the equations hold. */
  switchElements(): void {
    for (const part of this.elementOf.keys()) this.#fill(part);
  }

  /** Fills `seriesCurrent`, and adds ε·S·V to `mismatch`. */
  addCurrents(x: Float64Array, unknowns: Unknowns, mismatch: Float64Array): void {
    this.#drive(x, unknowns);
    const { start, node, series, seriesCurrent } = this;
    let at = 0;
    for (let part = 0; part + 1 < start.length; part++) {
      const error = x[unknowns.error[part]];
      const turn = turnOf(x, unknowns.turn[part]);
      const first = start[part];
      const end = start[part + 1];
      for (let terminal = first; terminal < end; terminal++) {
        let re = 0;
        let im = 0;
        for (let other = first; other < end; other++, at += 2) {
          const e = x[2 * node[other]];
          const f = x[2 * node[other] + 1];
          re += series[at] * e - series[at + 1] * f;
          im += series[at] * f + series[at + 1] * e;
        }
        seriesCurrent[2 * terminal] = re;
        seriesCurrent[2 * terminal + 1] = im;
        mismatch[2 * node[terminal]] += error * re - turn * im;
        mismatch[2 * node[terminal] + 1] += error * im + turn * re;
      }
    }
  }

  /** Adds ε·S to the blocks of `jacobian`. */
  addSlopes(x: Float64Array, unknowns: Unknowns, jacobian: Float64Array): void {
    const { start, rowStart, series } = this;
    const entry = this.#entry;
    for (let part = 0; part + 1 < start.length; part++) {
      const error = x[unknowns.error[part]];
      const turn = turnOf(x, unknowns.turn[part]);
      for (let at = rowStart[start[part]]; at < rowStart[start[part + 1]]; at += 2) {
        const g = error * series[at] - turn * series[at + 1];
        const b = error * series[at + 1] + turn * series[at];
        addBlock(jacobian, entry[at >> 1], g, -b, b, g);
      }
    }
  }

  /** Fills in S of the driven elements for the equations' present drives, and `drivenSlope`. */
  #drive(x: Float64Array, unknowns: Unknowns): void {
    const { drives, topology } = this.#equations;
    const { start, node, rowStart, series, drivenSlope } = this;
    for (let k = 0; k < drives.element.length; k++) {
      const element = drives.element[k];
      const first = start[element];
      const t = drives.t[k];
      const isOn = topology.elementOn[element];
      const scale = drives.slope[k] * (1 + x[unknowns.error[element]]);
      const turn = drives.slope[k] * turnOf(x, unknowns.turn[element]);
      const terms = this.#drivenTerms[k];
      for (let terminal = first, from = 0; terminal < start[element + 1]; terminal++) {
        const share = isOn * topology.live[node[terminal]];
        let re = 0;
        let im = 0;
        for (let other = first, at = rowStart[terminal]; other < start[element + 1]; other++, at += 2, from += 6) {
          series[at] = share * (terms[from] + t * (terms[from + 2] + t * terms[from + 4]));
          series[at + 1] = share * (terms[from + 1] + t * (terms[from + 3] + t * terms[from + 5]));
          const g = share * (terms[from + 2] + 2 * t * terms[from + 4]);
          const b = share * (terms[from + 3] + 2 * t * terms[from + 5]);
          re += g * x[2 * node[other]] - b * x[2 * node[other] + 1];
          im += g * x[2 * node[other] + 1] + b * x[2 * node[other]];
        }
        drivenSlope[2 * terminal] = scale * re - turn * im;
        drivenSlope[2 * terminal + 1] = scale * im + turn * re;
      }
    }
  }

  /** For each entry of a part's S: the real and imaginary parts of its element's Y₀, Y₁ and so on, `powers` of them. */
  #termsOf(part: number, powers: number): number[] {
    const { admittance } = this.#equations.network.elements[this.elementOf[part]];
    const conductors = this.#conductors[part];
    const width = Math.sqrt(admittance[0].re.length);
    const terms: number[] = [];
    for (const row of conductors) {
      for (const column of conductors) {
        for (let power = 0; power < powers; power++) {
          terms.push(
            admittance[power]?.re[row * width + column] ?? 0,
            admittance[power]?.im[row * width + column] ?? 0,
          );
        }
      }
    }
    return terms;
  }

  #fill(part: number): void {
    const { network, topology } = this.#equations;
    const { start, rowStart, series, charging } = this;
    const element = this.elementOf[part];
    const hasCharging = isLine(network.elements[element]);
    series.set(this.#termsOf(part, 1), rowStart[start[part]]);
    for (let terminal = start[part]; terminal < start[part + 1]; terminal++) {
      const row = series.subarray(rowStart[terminal], rowStart[terminal + 1]);
      if (!topology.elementOn[element] || !topology.live[this.node[terminal]]) row.fill(0);
      if (!hasCharging) continue;
      const own = charging.subarray(2 * terminal, 2 * terminal + 2).fill(0);
      for (let at = 0; at < row.length; at++) own[at & 1] += row[at];
      if (part !== element) row.fill(0);
      for (const half of [0, 1]) row[2 * (terminal - start[part]) + half] += part === element ? -own[half] : own[half];
    }
  }
}

export function turnOf(x: Float64Array, variable: number): number {
  return variable === NONE ? 0 : x[variable];
}

/** A branch is a line if it has neither a ratio nor a phase shift. */
function isLine({ kind, drive, ends, admittance: [{ im }] }: Element): boolean {
  if (ends.some((nodes) => nodes.includes(GROUND))) return false;
  return kind === 'line' || (kind === 'branch' && !drive && im[0] === im[3] && im[1] === im[2]);
}

function chargingOf(element: Element): number {
  return isLine(element) ? Math.abs(element.admittance[0].im.reduce((sum, entry) => sum + entry, 0)) : 0;
}

function runningSums(sizes: readonly number[]): Int32Array {
  const sums = new Int32Array(sizes.length + 1);
  sizes.forEach((size, k) => {
    sums[k + 1] = sums[k] + size;
  });
  return sums;
}
