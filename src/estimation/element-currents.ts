import type { Equations } from '../network/equations/equations.js';
import { addBlock } from '../network/equations/port-currents.js';
import { driveAt } from '../network/flows.js';
import { type Element, GROUND } from '../network/model.js';
import { NO_TURN, type Unknowns } from './unknowns.js';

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
  readonly #equations: Equations;
  /** The graph's entry for each number of `series`. */
  readonly #entry: Int32Array;
  /** For each part, its terminals' rows in its element's matrix. */
  readonly #conductors: readonly (readonly number[])[];
  #topologyVersion = -1;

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
  }

  terminalOf(element: number, end: number, conductor: number): number {
    const before = this.#equations.network.elements[element].ends.slice(0, end).flat().length;
    return this.start[element] + this.#conductors[element].indexOf(before + conductor);
  }

  /** Takes the devices' settings, and the topology that the equations hold. */
  load(settings: Float64Array): void {
    const { topology, drives } = this.#equations;
    const changed = topology.version === this.#topologyVersion ? drives.element : this.elementOf.keys();
    for (const part of changed) this.#fill(part, settings);
    this.#topologyVersion = topology.version;
  }

  /** Fills `seriesCurrent`, and adds ε·S·V to `mismatch`. */
  addCurrents(x: Float64Array, unknowns: Unknowns, mismatch: Float64Array): void {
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

  #fill(index: number, settings: Float64Array): void {
    const { network, topology } = this.#equations;
    const { series, charging } = this;
    const original = this.elementOf[index];
    const element = network.elements[original];
    const { admittance, drive } = element;
    const conductors = this.#conductors[index];
    const width = Math.sqrt(admittance[0].re.length);
    const t = drive ? driveAt(drive, settings[drive.device]) : 0;
    const hasCharging = isLine(element);
    conductors.forEach((row, own) => {
      const terminal = this.start[index] + own;
      const isOn = topology.elementOn[original] && topology.live[this.node[terminal]];
      const first = this.rowStart[terminal];
      for (const [offset, half] of COMPLEX_PARTS) {
        let sum = 0;
        for (let other = 0; other < conductors.length; other++) {
          let value = 0;
          for (let power = admittance.length - 1; isOn && power >= 0; power--) {
            value = value * t + admittance[power][half][row * width + conductors[other]];
          }
          series[first + 2 * other + offset] = index === original ? value : 0;
          sum += value;
        }
        charging[2 * terminal + offset] = hasCharging ? sum : 0;
        series[first + 2 * own + offset] += (index === original ? -1 : 1) * charging[2 * terminal + offset];
      }
    });
  }
}

export function turnOf(x: Float64Array, variable: number): number {
  return variable === NO_TURN ? 0 : x[variable];
}

const COMPLEX_PARTS = [
  [0, 're'],
  [1, 'im'],
] as const;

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
