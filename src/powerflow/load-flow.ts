import type { Conditions } from '../network/conditions.js';
import { Equations } from '../network/equations/equations.js';
import { HOLDS_VOLTAGE, IDLE, SLACK } from '../network/equations/topology.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { guessFlat, guessFromFile, guessFromSolution } from './first-guess.js';
import { Newton } from './newton.js';

export interface LoadFlowOptions {
  /** A generator at its reactive limit lets its voltage go. A slack node never does. */
  readonly reactiveLimits?: boolean;
  /** Ignores the last solution. */
  readonly cold?: boolean;
  /** A nearby solution, to start from in place of the last one. */
  readonly start?: OperatingPoint;
}

export type LoadFlowResult =
  | { readonly converged: true; readonly iterations: number; readonly state: OperatingPoint }
  | { readonly converged: false; readonly iterations: number; readonly cause: string };

/** A balanced solution with a voltage below this may be on the lower branch, so other starts are tried too. */
const SUSPECT_VOLTAGE_PU = 0.7;
const SUSPECT_SHARE_OF_START = 0.8;
/** The finest step, as a share of the load, by which the load is raised towards collapse. */
const FINEST_LOAD_STEP = 1 / 32;
const MAX_LIMIT_ROUNDS = 40;
/** From this round on a generator stays at its limit, so that the rounds must end. */
const LAST_RELEASING_ROUND = 20;
const LIMIT_TOLERANCE = 1e-8;

/** The load flow of one network. It is analysed once, and each solve starts from the last. */
export class LoadFlow {
  readonly #equations: Equations;
  readonly #newton: Newton;
  #last: OperatingPoint | undefined;

  /** A caller that has the network's equations, and Newton's method on them, may share both. */
  constructor(network: Network, equations = new Equations(network), newton = new Newton(equations)) {
    this.#equations = equations;
    this.#newton = newton;
  }

  solve(conditions: Conditions, options: LoadFlowOptions = {}): LoadFlowResult {
    const equations = this.#equations;
    const newton = this.#newton;
    equations.load(conditions);
    newton.iterations = 0;
    for (let k = 0; k < newton.role.length; k++) newton.setpointPu[k] = equations.topology.setpointPu(k, conditions);
    const cause = this.#findSolution(
      options.start ?? (options.cold ? undefined : this.#last),
      !!options.reactiveLimits,
    );
    if (cause) return { converged: false, iterations: newton.iterations, cause };
    this.#last = equations.operatingPoint(conditions, newton.voltages);
    return { converged: true, iterations: newton.iterations, state: this.#last };
  }

  /** Returns why there is no solution, if there is none. */
  #findSolution(earlier: OperatingPoint | undefined, reactiveLimits: boolean): string | undefined {
    const equations = this.#equations;
    const newton = this.#newton;
    if (!equations.topology.role.includes(SLACK)) return 'no source or slack generator is in service';
    newton.role.set(equations.topology.role);
    if (earlier && guessFromSolution(equations, newton.voltages, earlier)) {
      if (reactiveLimits) this.#keepEarlierLimits(earlier);
      if (this.#convergesWell() && (!reactiveLimits || this.#settleLimits())) return undefined;
      newton.role.set(equations.topology.role);
    }
    const share = this.#solveCold();
    if (share === 0) return 'the load flow has no solution even without load; check the impedances and ratios';
    if (share < 1) return `voltage collapse: the network carries only about ${Math.round(100 * share)}% of this load`;
    if (reactiveLimits && !this.#settleLimits()) return 'voltage collapse: the generators run out of reactive power';
    return undefined;
  }

  /** Returns the share of the load for which a solution was found. */
  #solveCold(): number {
    const newton = this.#newton;
    if (guessFromFile(this.#equations, newton.voltages) && this.#convergesWell()) return 1;
    if (this.#guessFromNothing() && this.#convergesWell()) return 1;
    return this.#raiseLoad();
  }

  #guessFromNothing(): boolean {
    if (this.#equations.network.kind !== 'balanced') return this.#newton.solveLinear();
    guessFlat(this.#equations, this.#newton.voltages);
    return true;
  }

  /** A low voltage is no cause for doubt where the start, being a solution itself, had it too. */
  #convergesWell(): boolean {
    if (this.#equations.network.kind !== 'balanced') return this.#newton.converge();
    const suspectPu = Math.min(SUSPECT_VOLTAGE_PU, SUSPECT_SHARE_OF_START * this.#lowestVoltagePu());
    return this.#newton.converge() && this.#lowestVoltagePu() >= suspectPu;
  }

  #lowestVoltagePu(): number {
    const { live } = this.#equations.topology;
    const { voltages } = this.#newton;
    let squared = Infinity;
    for (let node = 0; node < live.length; node++) {
      if (live[node]) squared = Math.min(squared, voltages[2 * node] ** 2 + voltages[2 * node + 1] ** 2);
    }
    return Math.sqrt(squared);
  }

  /** Follows the upper branch from a light load towards the full one. Returns the share that it reached. */
  #raiseLoad(): number {
    const { ports } = this.#equations;
    const newton = this.#newton;
    const full = { p: ports.p.slice(), q: ports.q.slice() };
    let reached = 0;
    let reachedVoltages: Float64Array | undefined;
    for (let step = 1 / 4; reached < 1 && step >= FINEST_LOAD_STEP; ) {
      const share = Math.min(1, reached + step);
      ports.p.set(full.p.map((p) => share * p));
      ports.q.set(full.q.map((q) => share * q));
      if (reachedVoltages) newton.voltages.set(reachedVoltages);
      if ((reachedVoltages || this.#guessFromNothing()) && newton.converge()) {
        reached = share;
        reachedVoltages = newton.voltages.slice();
      } else step /= 2;
    }
    return reached;
  }

  #keepEarlierLimits({ regulatedQ }: OperatingPoint): void {
    const { reactiveMin, reactiveMax, role } = this.#equations.topology;
    for (let k = 0; k < role.length; k++) {
      const isAtLimit = regulatedQ[k] === reactiveMin[k] || regulatedQ[k] === reactiveMax[k];
      if (role[k] === HOLDS_VOLTAGE && isAtLimit) this.#fixReactivePower(k, regulatedQ[k]);
    }
  }

  #fixReactivePower(regulated: number, produced: number): void {
    const { ports } = this.#equations;
    this.#newton.role[regulated] = IDLE;
    ports.q[ports.regulatingPort(regulated)] = -produced;
  }

  /** Moves generators onto their limits, and off them, until each is where its own regulator would have it. */
  #settleLimits(): boolean {
    for (let round = 0; round < MAX_LIMIT_ROUNDS; round++) {
      const limited = this.#limitGenerators();
      const released = round < LAST_RELEASING_ROUND && this.#releaseGenerators(limited);
      if (limited.size === 0 && !released) return true;
      if (!this.#newton.converge()) return false;
    }
    return false;
  }

  #limitGenerators(): Set<number> {
    const { ports, topology, typicalPowerPu } = this.#equations;
    const limited = new Set<number>();
    this.#newton.role.forEach((role, k) => {
      const produced = -ports.q[ports.regulatingPort(k)];
      const allowed = Math.max(topology.reactiveMin[k], Math.min(topology.reactiveMax[k], produced));
      if (role !== HOLDS_VOLTAGE || Math.abs(produced - allowed) <= LIMIT_TOLERANCE * typicalPowerPu) return;
      this.#fixReactivePower(k, allowed);
      limited.add(k);
    });
    return limited;
  }

  #releaseGenerators(justLimited: ReadonlySet<number>): boolean {
    const { ports, topology, network } = this.#equations;
    const { role, voltages, setpointPu } = this.#newton;
    let released = false;
    network.regulatedNodes.forEach(({ node }, k) => {
      if (topology.role[k] !== HOLDS_VOLTAGE || role[k] !== IDLE || justLimited.has(k)) return;
      const produced = -ports.q[ports.regulatingPort(k)];
      const excess = Math.hypot(voltages[2 * node], voltages[2 * node + 1]) - setpointPu[k];
      const canMove = excess > 0 ? produced > topology.reactiveMin[k] : produced < topology.reactiveMax[k];
      if (!canMove || Math.abs(excess) <= LIMIT_TOLERANCE) return;
      role[k] = HOLDS_VOLTAGE;
      released = true;
    });
    return released;
  }
}
