import type { Conditions } from '../network/conditions.js';
import { SLACK } from '../network/equations/topology.js';
import { limitedVoltage } from '../network/flows.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { Iterate } from '../pdipm/iterate.js';
import { bindingLimits, bindingRows } from './binding.js';
import { Formulation } from './formulation.js';
import { findViolations } from './limits.js';
import { Relaxation, SolveFailure, SolveOverdue } from './relaxation.js';
import { Stepping } from './steps/stepping.js';
import type { OptimiserOptions, Optimum, SolveRequest, SolveResult } from './types.js';
import type { Windows } from './windows.js';

const MARGINS = { tries: 3, perError: 1.5 };

/** What an earlier solve has left for the next of its kind. */
interface Start {
  readonly iterate: Iterate;
  isWarm: boolean;
}

/** The Volt/VAR optimum of one network. It is analysed once, and each solve starts from the last of its kind. */
export class Optimiser {
  readonly #network: Network;
  readonly #options: OptimiserOptions;
  readonly #formulation: Formulation;
  readonly #relaxation: Relaxation;
  readonly #stepping: Stepping;
  /** The last solution with fractional steps. */
  readonly #relaxed: Start;
  /**
   * The same for a continuous solve within the request's own bounds. A controller asks for that goal and for whole steps
   * in turn, within bounds so far apart that either is a poor start for the other.
   */
  readonly #goal: Start;
  /** The nodes that were live in the last solve. */
  readonly #live: Uint8Array;
  /** At each voltage limit, if the last solution kept the limits only while the loads' corners were rounded. */
  #roundingErrorsPu: Float64Array | undefined;

  constructor(network: Network, options: OptimiserOptions = {}) {
    this.#network = network;
    this.#options = options;
    this.#formulation = new Formulation(network, options);
    this.#relaxation = new Relaxation(this.#formulation, options.method);
    this.#stepping = new Stepping(this.#formulation, this.#relaxation);
    const { structure } = this.#formulation.problem;
    this.#goal = { iterate: new Iterate(structure), isWarm: false };
    this.#relaxed = { iterate: new Iterate(structure), isWarm: false };
    this.#live = new Uint8Array(network.nodes.length);
  }

  solve(conditions: Conditions, request: SolveRequest = {}): SolveResult {
    const relaxation = this.#relaxation;
    relaxation.begin(request);
    try {
      const optimum = this.#solveOnce(conditions, request);
      const isMendable = this.#roundingErrorsPu && request.voltageMarginPu === undefined;
      return isMendable ? this.#clearHiddenViolations(conditions, request, optimum) : optimum;
    } catch (error) {
      // An overdue solve keeps what it has found, or a network whose cold solve is too slow would never get a warm one.
      if (!(error instanceof SolveOverdue)) this.#forget();
      if (!(error instanceof SolveFailure)) throw error;
      const { iterations, fellBack, trace } = relaxation;
      return { status: 'failed', cause: error.message, iterations, warmStart: false, fellBack, trace };
    }
  }

  #solveOnce(conditions: Conditions, request: SolveRequest): Optimum {
    this.#load(conditions, request);
    return this.#stepping.isNeeded() ? this.#solveFree(request) : this.#solveHeld(request);
  }

  /** Solves again, with a margin at each limit for the worst error seen there. */
  #clearHiddenViolations(conditions: Conditions, request: SolveRequest, first: Optimum): Optimum {
    let best = first;
    let marginsPu: Float64Array | undefined;
    for (let tries = 0; this.#roundingErrorsPu && tries < MARGINS.tries; tries++) {
      const before = marginsPu;
      marginsPu = this.#roundingErrorsPu.map((error, k) => Math.max(before?.[k] ?? 0, MARGINS.perError * error));
      const next = this.#solveOnce(conditions, { ...request, cold: false, voltageMarginPu: marginsPu });
      if (totalViolation(next) < totalViolation(best)) best = next;
    }
    return { ...best, iterations: this.#relaxation.iterations, warmStart: first.warmStart };
  }

  #load(conditions: Conditions, request: SolveRequest): void {
    const { topology } = this.#formulation.problem.equations;
    if (request.cold) this.#forget();
    if (this.#formulation.load(conditions, request)) {
      // A node that has come alive has no voltage to start from.
      if (topology.live.some((isLive, node) => isLive > this.#live[node])) this.#forget();
      this.#live.set(topology.live);
    }
    if (!topology.role.includes(SLACK)) throw new SolveFailure('no source or slack generator is in service');
  }

  #forget(): void {
    this.#goal.isWarm = this.#relaxed.isWarm = this.#stepping.isWarm = false;
  }

  #solveFree(request: SolveRequest): Optimum {
    const { windows } = this.#formulation;
    const stepping = this.#stepping;
    const start = request.continuous && request.lowest ? this.#goal : this.#relaxed;
    const warmStart = this.#solveFirst(start);
    const continuousObjective = this.#relaxation.objective;
    if (request.continuous) return this.#optimum(start.iterate, windows, request, warmStart, continuousObjective);
    stepping.isWarm &&= warmStart;
    stepping.round(start.iterate);
    return this.#optimum(stepping.iterate, stepping.answer, request, warmStart, continuousObjective);
  }

  /** With every stepped control held, the last stepped answer is the nearer start. */
  #solveHeld(request: SolveRequest): Optimum {
    const { windows } = this.#formulation;
    const stepping = this.#stepping;
    const warmStart = this.#solveFirst(stepping);
    stepping.adopt(windows);
    return this.#optimum(stepping.iterate, windows, request, warmStart, this.#relaxation.objective);
  }

  /** True if it started warm, and stayed so. */
  #solveFirst(start: Start): boolean {
    const wasWarm = start.isWarm;
    // Already now, since a solve that is overdue leaves a start too.
    start.isWarm = true;
    return this.#relaxation.solveFirst(this.#formulation.windows, start.iterate, wasWarm);
  }

  /** Describes the solution that the relaxation has just found. */
  #optimum(
    iterate: Iterate,
    windows: Windows,
    request: SolveRequest,
    warmStart: boolean,
    continuousObjective: number,
  ): Optimum {
    const formulation = this.#formulation;
    const { objective, iterations, fellBack, trace } = this.#relaxation;
    const binding = bindingRows(formulation.problem, iterate);
    const solved = formulation.operatingPoint(iterate.x, windows);
    const isKeptAsRounded = formulation.problem.equations.ports.isRounded && !formulation.bounds.isAnyPassed();
    const state = this.#relaxation.exactly(solved);
    const violations =
      state !== solved || formulation.bounds.mayBeViolated(request)
        ? findViolations(this.#network, state, this.#options, request.voltageErrorsPu)
        : [];
    const isHidden = isKeptAsRounded && violations.length > 0;
    this.#roundingErrorsPu = isHidden ? voltagesApartPu(this.#network, state, solved) : undefined;
    return {
      status: violations.length > 0 ? 'infeasible' : 'optimal',
      state,
      objective,
      continuousObjective,
      steppingGap: continuousObjective === 0 ? 0 : (objective - continuousObjective) / Math.abs(continuousObjective),
      violations,
      bindingLimits: () => bindingLimits(formulation.problem, binding, state.conditions.unitOn),
      iterations,
      warmStart,
      fellBack,
      trace,
    };
  }
}

function totalViolation({ violations }: Optimum): number {
  return violations.reduce((sum, { value, limit }) => sum + Math.abs(value - limit), 0);
}

function voltagesApartPu({ voltageLimits }: Network, one: OperatingPoint, other: OperatingPoint): Float64Array {
  return Float64Array.from(voltageLimits, (limit) =>
    Math.abs(limitedVoltage(limit, one.voltages) - limitedVoltage(limit, other.voltages)),
  );
}
