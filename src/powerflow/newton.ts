import type { Equations } from '../network/equations/equations.js';
import { HOLDS_VOLTAGE, SLACK } from '../network/equations/topology.js';
import { BlockLu } from '../sparse/block-lu.js';
import { Pattern } from '../sparse/pattern.js';

/** Of a typical unit's current, and of 1 pu for a held voltage. */
const TOLERANCE = 1e-9;
const MAX_ITERATIONS = 20;
/** A load that still changes segment after this many iterations sits at a corner of its response. */
const HOLD_SEGMENTS_FROM = 10;
/** A longer step, in pu, means that the iteration has left the solution behind. */
const DIVERGENT_STEP = 20;

/**
 * Newton-Raphson on the current balance, (3.5) and (3.6) of the paper. At a node that holds its voltage the two rows
 * are the active power balance and |V|² = setpoint², (3.9); at a slack node they fix V.
 */
export class Newton {
  readonly voltages: Float64Array;
  /** For each regulated node: its role, and the magnitude that it holds. An IDLE node is an ordinary one. */
  readonly role: Uint8Array;
  readonly setpointPu: Float64Array;
  iterations = 0;
  readonly #equations: Equations;
  readonly #lu: BlockLu;
  readonly #offsets: Int32Array;
  readonly #step: Float64Array;
  /** For each node, the regulated node whose rows replace its own, or −1. */
  readonly #heldBy: Int32Array;
  #isFactored = false;

  constructor(equations: Equations) {
    const { graph, network } = equations;
    this.#equations = equations;
    this.#lu = new BlockLu(new Pattern(graph.size, graph.edges()));
    this.#offsets = graph.row.map((row, entry) => this.#lu.offsetOf(row, graph.column[entry]));
    this.voltages = new Float64Array(2 * graph.size);
    this.#step = new Float64Array(2 * graph.size);
    this.#heldBy = new Int32Array(graph.size).fill(-1);
    this.role = new Uint8Array(network.regulatedNodes.length);
    this.setpointPu = new Float64Array(network.regulatedNodes.length);
  }

  /** Iterates from `voltages`. On success the regulating ports hold their nodes' free power. */
  converge(tolerance = TOLERANCE, maxIterations = MAX_ITERATIONS): boolean {
    const equations = this.#equations;
    const { holdSegments } = equations.ports;
    let isSolved = false;
    this.#holdNodes();
    this.#isFactored = false;
    for (let iteration = 0; ; iteration++) {
      equations.ports.holdSegments ||= iteration >= HOLD_SEGMENTS_FROM;
      equations.evaluate(this.voltages);
      isSolved = this.#findResiduals(tolerance);
      if (isSolved || iteration === maxIterations || !this.#takeStep()) break;
      this.iterations++;
    }
    equations.ports.holdSegments = holdSegments;
    if (isSolved) this.#recordFreePower();
    return isSolved;
  }

  /**
   * After `converge`: changes the multipliers y of the current balance, so that `gradient` + Jᵀ·Δy vanishes along
   * every voltage that the load flow finds. What is left of it belongs to the voltages that are held.
   */
  cancelGradient(gradient: Float64Array, y: Float64Array): void {
    if (!this.#isFactored && !this.#factor()) return;
    const { voltages } = this;
    const heldBy = this.#heldBy;
    const step = this.#step;
    for (let k = 0; k < step.length; k++) step[k] = gradient[k];
    this.#lu.solveTransposed(step);
    for (let node = 0; node < heldBy.length; node++) {
      const isHeld = heldBy[node] >= 0;
      if (isHeld && this.role[heldBy[node]] === SLACK) continue;
      y[2 * node] -= isHeld ? step[2 * node] * voltages[2 * node] : step[2 * node];
      y[2 * node + 1] -= isHeld ? step[2 * node] * voltages[2 * node + 1] : step[2 * node + 1];
    }
  }

  /** Sets `voltages` to those of the linear network that has each unit as its nominal admittance. */
  solveLinear(): boolean {
    const { admittance, ports, jacobian, mismatch } = this.#equations;
    this.voltages.fill(0);
    this.#holdNodes();
    admittance.toBlocks(jacobian);
    ports.addNominalAdmittances(jacobian);
    mismatch.fill(0);
    this.#step.fill(0);
    const heldBy = this.#heldBy;
    heldBy.forEach((regulated, node) => {
      if (regulated < 0) return;
      if (this.role[regulated] !== SLACK) heldBy[node] = -1;
      this.#step.set(
        this.role[regulated] === SLACK ? this.voltages.subarray(2 * node, 2 * node + 2) : [0, 0],
        2 * node,
      );
    });
    if (!this.#factor()) return false;
    this.#lu.solve(this.#step);
    this.voltages.set(this.#step);
    return true;
  }

  #holdNodes(): void {
    const { network, topology, ports } = this.#equations;
    const { voltages, role, setpointPu } = this;
    for (let regulated = 0; regulated < role.length; regulated++) {
      const { node } = network.regulatedNodes[regulated];
      const isHeld = role[regulated] === SLACK || role[regulated] === HOLDS_VOLTAGE;
      this.#heldBy[node] = isHeld ? regulated : -1;
      if (!isHeld) continue;
      ports.p[ports.regulatingPort(regulated)] = ports.q[ports.regulatingPort(regulated)] = 0;
      let e = voltages[2 * node];
      let f = voltages[2 * node + 1];
      if (role[regulated] === SLACK || (e === 0 && f === 0)) {
        e = Math.cos(topology.referenceAngleRad(regulated));
        f = Math.sin(topology.referenceAngleRad(regulated));
      }
      const stretch = setpointPu[regulated] / Math.sqrt(e * e + f * f);
      voltages[2 * node] = stretch * e;
      voltages[2 * node + 1] = stretch * f;
    }
  }

  /** Leaves the residuals in `#step`. True if all are within tolerance. */
  #findResiduals(tolerance: number): boolean {
    const equations = this.#equations;
    const { mismatch } = equations;
    const { voltages } = this;
    const residual = this.#step;
    const heldBy = this.#heldBy;
    const current = tolerance * equations.typicalPowerPu;
    let isSolved = true;
    for (let node = 0; node < heldBy.length; node++) {
      const regulated = heldBy[node];
      const allowed = current + equations.roundingFloor(node);
      const e = voltages[2 * node];
      const f = voltages[2 * node + 1];
      let first = mismatch[2 * node];
      let second = mismatch[2 * node + 1];
      if (regulated >= 0) {
        const isSlack = this.role[regulated] === SLACK;
        first = isSlack ? 0 : e * first + f * second;
        second = isSlack ? 0 : (e * e + f * f - this.setpointPu[regulated] ** 2) / 2;
      }
      isSolved &&= Math.abs(first) <= allowed && Math.abs(second) <= (regulated < 0 ? allowed : tolerance);
      residual[2 * node] = first;
      residual[2 * node + 1] = second;
    }
    return isSolved;
  }

  #assemble(): void {
    const { graph, jacobian, mismatch } = this.#equations;
    const { voltages } = this;
    const heldBy = this.#heldBy;
    const offsets = this.#offsets;
    const m = this.#lu.values.fill(0);
    for (let entry = 0; entry < offsets.length; entry++) {
      const node = graph.row[entry];
      const regulated = heldBy[node];
      const at = offsets[entry];
      const from = 4 * entry;
      if (regulated < 0) {
        m[at] = jacobian[from];
        m[at + 1] = jacobian[from + 1];
        m[at + 2] = jacobian[from + 2];
        m[at + 3] = jacobian[from + 3];
      } else if (this.role[regulated] === SLACK) {
        if (entry === node) m[at] = m[at + 3] = 1;
      } else {
        const e = voltages[2 * node];
        const f = voltages[2 * node + 1];
        m[at] = e * jacobian[from] + f * jacobian[from + 2];
        m[at + 1] = e * jacobian[from + 1] + f * jacobian[from + 3];
        if (entry !== node) continue;
        m[at] += mismatch[2 * node];
        m[at + 1] += mismatch[2 * node + 1];
        m[at + 2] = e;
        m[at + 3] = f;
      }
    }
  }

  #factor(): boolean {
    this.#assemble();
    this.#isFactored = this.#lu.factor();
    return this.#isFactored;
  }

  #takeStep(): boolean {
    if (!this.#factor()) return false;
    const { voltages } = this;
    const step = this.#step;
    this.#lu.solve(step);
    for (let k = 0; k < step.length; k++) {
      if (!(Math.abs(step[k]) < DIVERGENT_STEP)) return false;
      voltages[k] -= step[k];
    }
    return true;
  }

  /** A held node's remaining mismatch g is what its units supply: V·conj(g). */
  #recordFreePower(): void {
    const { network, ports, mismatch } = this.#equations;
    const { voltages } = this;
    for (let regulated = 0; regulated < this.role.length; regulated++) {
      const { node } = network.regulatedNodes[regulated];
      if (this.#heldBy[node] < 0) continue;
      const port = ports.regulatingPort(regulated);
      const e = voltages[2 * node];
      const f = voltages[2 * node + 1];
      ports.p[port] = this.role[regulated] === SLACK ? -(e * mismatch[2 * node] + f * mismatch[2 * node + 1]) : 0;
      ports.q[port] = e * mismatch[2 * node + 1] - f * mismatch[2 * node];
    }
  }
}
