import type { Conditions } from '../network/conditions.js';
import { SLACK } from '../network/equations/topology.js';
import type { OperatingPoint } from '../network/operating-point.js';
import type { InteriorPoint, Progress } from '../pdipm/interior-point.js';
import type { Iterate } from '../pdipm/iterate.js';
import { PaperMethod } from '../pdipm/paper-method.js';
import { PredictorCorrector } from '../pdipm/predictor-corrector.js';
import { LoadFlow } from '../powerflow/load-flow.js';
import { Newton } from '../powerflow/newton.js';
import type { Formulation } from './formulation.js';
import { LoadFlowProjection } from './projection.js';
import type { Method, SolveRequest, TraceRow } from './types.js';
import { clamp, type Windows } from './windows.js';

const MAX_WARM_ITERATIONS = 50;
const MAX_COLD_ITERATIONS = 300;
/** The generator voltage to try when the present ones cannot carry the load. */
const SUPPORTING_VOLTAGE_PU = 1.1;
/** The objective's scale is chosen anew when it leaves the scaled objective outside these. */
const SCALED_OBJECTIVE = { least: 0.01, most: 10 };
const OVERDUE = 'the solve was overdue';

/** Ends a solve that cannot go on. */
export class SolveFailure extends Error {}

/** Ends a solve that has run out of time. The iterate that it was working on is fit to go on from. */
export class SolveOverdue extends SolveFailure {}

/** Solves the problem with fractional settings inside given windows: warm where it can, and cold where it must. */
export class Relaxation {
  /** Since `begin`. */
  iterations = 0;
  fellBack = false;
  trace: TraceRow[] = [];
  readonly #formulation: Formulation;
  readonly #solver: InteriorPoint;
  readonly #loadFlow: LoadFlow;
  readonly #projection: LoadFlowProjection;
  #request: SolveRequest = {};

  constructor(formulation: Formulation, method: Method | undefined) {
    this.#formulation = formulation;
    const { problem } = formulation;
    const newton = new Newton(problem.equations);
    const Solver = method === 'paper' ? PaperMethod : PredictorCorrector;
    this.#projection = new LoadFlowProjection(problem, newton);
    this.#solver = new Solver(problem, this.#projection);
    this.#loadFlow = new LoadFlow(problem.equations.network, problem.equations, newton);
  }

  /** The last solution's objective, in its own unit. */
  get objective(): number {
    return this.#solver.objective / this.#formulation.problem.scale + this.#formulation.bounds.pullConstant;
  }

  /** What the solver minimised: the scaled objective with the costs of steps and violations. */
  get merit(): number {
    return this.#solver.objective + this.#solver.penaltyCost + this.#formulation.heldStepCost;
  }

  begin(request: SolveRequest): void {
    this.#request = request;
    this.iterations = 0;
    this.fellBack = false;
    this.trace = [];
  }

  /** The first solve of a cycle, which may choose the objective's scale. True if it started warm, and stayed so. */
  solveFirst(windows: Windows, iterate: Iterate, warm: boolean): boolean {
    if (warm && this.solveWarm(windows, iterate) && this.#isWellScaled()) return true;
    this.fellBack = warm;
    this.#startFromLoadFlow(windows, iterate);
    this.#rescale(this.#formulation.problem.evaluate(iterate.x));
    let isSolved = this.solveCold(windows, iterate);
    if (isSolved && !this.#isWellScaled()) {
      this.#rescale(this.#solver.objective);
      isSolved = this.solveCold(windows, iterate);
    }
    if (!isSolved) throw new SolveFailure(`the optimiser did not converge in ${this.iterations} iterations`);
    return false;
  }

  solveWarm(windows: Windows, iterate: Iterate): boolean {
    this.#formulation.confine(windows, iterate.x);
    return this.#run(iterate, true, MAX_WARM_ITERATIONS);
  }

  /** From the variables of a nearby solution, and none of its multipliers. */
  solveCold(windows: Windows, iterate: Iterate): boolean {
    this.#formulation.confine(windows, iterate.x);
    return this.#run(iterate, false, MAX_COLD_ITERATIONS);
  }

  /** Moves x by a load flow to the settings that the windows hold, and evaluates the problem there, if there is one. */
  follow(windows: Windows, x: Float64Array): number | undefined {
    const { problem } = this.#formulation;
    if (this.#request.isOverdue?.()) throw new SolveOverdue(OVERDUE);
    this.#formulation.confine(windows, x);
    problem.evaluate(x);
    return this.#projection.restore(x, x, 0) ? problem.evaluate(x) : undefined;
  }

  /** The solution just found, as the network would have it: without the rounding of its loads' corners. */
  exactly(state: OperatingPoint): OperatingPoint {
    const { ports } = this.#formulation.problem.equations;
    if (!ports.isRounded) return state;
    ports.roundsCorners = false;
    // Beside a load's jump there are two solutions. With no plant to go by, a cold start finds the one that OpenDSS does.
    const options = this.#request.present ? { start: state, reactiveLimits: true } : { cold: true };
    const exact = this.#loadFlow.solve(state.conditions, options);
    ports.roundsCorners = true;
    return exact.converged ? exact.state : state;
  }

  #run(iterate: Iterate, warm: boolean, maxIterations: number): boolean {
    const { isOverdue, trace } = this.#request;
    const onIteration = trace ? (progress: Progress) => this.#record(iterate, progress) : undefined;
    const outcome = this.#solver.run(iterate, { warm, maxIterations, isOverdue, onIteration });
    this.iterations += this.#solver.iterations;
    if (outcome === 'overdue') throw new SolveOverdue(OVERDUE);
    return outcome === 'converged';
  }

  #startFromLoadFlow(windows: Windows, iterate: Iterate): void {
    const formulation = this.#formulation;
    formulation.confine(windows, iterate.x);
    const conditions = formulation.conditionsWithin(windows);
    formulation.writeVariables(this.#findLoadFlow(conditions), iterate.x);
  }

  #findLoadFlow(conditions: Conditions): OperatingPoint {
    const { problem, bounds } = this.#formulation;
    const asItIs = this.#loadFlow.solve(conditions, { cold: true, start: this.#request.present });
    if (asItIs.converged) return asItIs.state;
    problem.equations.network.regulatedNodes.forEach(({ devices }, regulated) => {
      const highest = Math.sqrt(
        2 * problem.upper[problem.voltageRows.first + problem.voltageRows.ofRegulated[regulated]],
      );
      const setpoint = clamp(Math.min(highest, SUPPORTING_VOLTAGE_PU), bounds.lowestSetpoint[regulated], highest);
      for (const device of devices) conditions.settings[device] = setpoint;
    });
    const supported = this.#loadFlow.solve(conditions, { cold: true });
    if (supported.converged) return supported.state;
    throw new SolveFailure(supported.cause);
  }

  /** A network without losses still needs a scale. */
  #sizeOf(scaledObjective: number): number {
    const { scale, weights, equations } = this.#formulation.problem;
    const typicalMw = equations.typicalPowerPu * equations.network.baseMva;
    const power = weights.losses + weights.energy + weights.reactiveLosses;
    const least = 1e-6 * power * typicalMw + 1e-4 * weights.voltage + 1e-3 * weights.effort;
    return Math.max(Math.abs(scaledObjective) / scale, least);
  }

  #isWellScaled(): boolean {
    const size = this.#sizeOf(this.#solver.objective) * this.#formulation.problem.scale;
    return size >= SCALED_OBJECTIVE.least && size <= SCALED_OBJECTIVE.most;
  }

  #rescale(scaledObjective: number): void {
    this.#formulation.problem.scale = 1 / this.#sizeOf(scaledObjective);
  }

  #record({ x }: Iterate, { iteration, mu, primalResidual, dualResidual }: Progress): void {
    const { equations, layout } = this.#formulation.problem;
    const { network, topology, ports, typicalPowerPu } = equations;
    let slack = 0;
    let reactive = 0;
    network.regulatedNodes.forEach(({ units }, regulated) => {
      reactive += x[layout.reactiveVariable(regulated)] * typicalPowerPu;
      if (topology.role[regulated] !== SLACK) return;
      slack += x[layout.slackVariable(regulated)] * typicalPowerPu;
      for (const unit of units) for (const port of network.units[unit].ports) slack -= ports.activePower(port);
    });
    this.trace.push({
      iteration: this.iterations + iteration,
      lossesMw: equations.lossesMw(x),
      slackMw: slack * network.baseMva,
      reactiveMvar: reactive * network.baseMva,
      mu,
      primalResidual,
      dualResidual,
    });
  }
}
