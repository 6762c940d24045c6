import { IDLE } from '../network/equations/topology.js';
import type { Projection } from '../pdipm/problem.js';
import type { Newton } from '../powerflow/newton.js';
import type { VvoProblem } from './problem/problem.js';

/** Of a typical unit's current: a little below the optimiser's own tolerance. */
const TOLERANCE = 5e-7;
/** A step after which the load flow needs more has gone too far. */
const MAX_ITERATIONS = 8;

/** A load flow at the controls of x, as the paper makes at each iteration, and its adjoint for the multipliers. */
export class LoadFlowProjection implements Projection {
  readonly #problem: VvoProblem;
  readonly #newton: Newton;
  readonly #node: Int32Array;

  constructor(problem: VvoProblem, newton: Newton) {
    this.#problem = problem;
    this.#newton = newton;
    this.#node = Int32Array.from(problem.equations.network.regulatedNodes, ({ node }) => node);
  }

  restore(x: Float64Array, dx: Float64Array, step: number): boolean {
    const { layout, fixed, equations } = this.#problem;
    const { ports, topology, typicalPowerPu } = equations;
    const newton = this.#newton;
    const nodes = this.#node;
    newton.voltages.set(x.subarray(0, newton.voltages.length));
    for (let regulated = 0; regulated < nodes.length; regulated++) {
      const at = 2 * nodes[regulated];
      // The magnitude that the step aimed at: a turn of V adds |ΔV|² to |V|², which its linear model leaves out.
      const unforeseen = step === 0 ? 0 : step * step * (dx[at] * dx[at] + dx[at + 1] * dx[at + 1]);
      newton.setpointPu[regulated] = Math.sqrt(x[at] * x[at] + x[at + 1] * x[at + 1] - unforeseen);
      newton.role[regulated] = fixed[layout.reactiveVariable(regulated)] ? IDLE : topology.role[regulated];
    }
    if (!newton.converge(TOLERANCE, MAX_ITERATIONS)) return false;
    x.set(newton.voltages);
    for (let regulated = 0; regulated < nodes.length; regulated++) {
      x[layout.reactiveVariable(regulated)] = -ports.q[ports.regulatingPort(regulated)] / typicalPowerPu;
      x[layout.slackVariable(regulated)] = -ports.p[ports.regulatingPort(regulated)] / typicalPowerPu;
    }
    return true;
  }

  correctMultipliers(gradient: Float64Array, y: Float64Array): void {
    this.#newton.cancelGradient(gradient, y);
  }
}
