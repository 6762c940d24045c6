/** From an estimate to the commands of one cycle: repeats of overdue ones, and new ones. */
import type { Estimate } from '../estimation/types.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { LoadFlow } from '../powerflow/load-flow.js';
import { objectiveAt } from '../vvo/objective.js';
import { Optimiser } from '../vvo/optimiser.js';
import type { OptimiserOptions } from '../vvo/types.js';
import type { Fleet } from './fleet.js';
import type { Move } from './gang.js';
import { clearBreaches, LimitWatch, type Standing } from './limit-watch.js';
import { MarginKeeper } from './margins.js';
import type { ControllerOptions } from './options.js';
import { type Plan, Planner, type Situation } from './planner.js';
import { describeViolations, reasonFor } from './reasons.js';
import { Solves } from './solves.js';
import { Trial } from './trial.js';
import type { Alarm, CycleOptions } from './types.js';
import { Wear } from './wear.js';

/** While a violation is being worked off, the cycles between two looks at whether that can end well. */
const OUTLOOK_EVERY_CYCLES = 5;

export interface ReasonedMove extends Move {
  readonly reason: string;
}

export interface Decision {
  readonly trial: Trial;
  readonly solves: Solves;
  /** Undefined if the optimiser failed. */
  readonly after?: OperatingPoint;
  readonly moves: readonly ReasonedMove[];
  /** Overdue orders that it would be unsafe to send again. */
  readonly withdrawn: readonly Move[];
}

export class Decider {
  readonly watch: LimitWatch;
  /** Stands from one decision to the next. */
  unreachable?: Alarm;
  readonly #network: Network;
  readonly #options: OptimiserOptions;
  readonly #fleet: Fleet;
  readonly #optimiser: Optimiser;
  readonly #loadFlow: LoadFlow;
  readonly #margins: MarginKeeper;
  readonly #stopwatch: () => number;
  #wear: Wear;
  #cyclesInViolation = 0;
  #isClearing = false;

  constructor(network: Network, options: ControllerOptions, fleet: Fleet, stopwatch: () => number) {
    this.#network = network;
    this.#options = options.optimiser ?? {};
    this.#fleet = fleet;
    this.#optimiser = new Optimiser(network, this.#options);
    this.#loadFlow = new LoadFlow(network);
    this.#stopwatch = stopwatch;
    this.#wear = new Wear(network, this.#options);
    this.watch = new LimitWatch(network, this.#options);
    this.#margins = new MarginKeeper(network, this.watch, options.control?.voltageMarginPu);
  }

  /** Forgets that the network was at rest, as when control begins anew. */
  restart(): void {
    this.#wear = new Wear(this.#network, this.#options);
    this.#margins.expect(undefined);
    this.unreachable = undefined;
  }

  trialOf(estimate: Estimate): Trial {
    return new Trial(this.#loadFlow, this.watch, estimate);
  }

  /** `isAdvice` where the moves will not be carried out. */
  decide(estimate: Estimate, nowMs: number, options: CycleOptions, isAdvice: boolean): Decision {
    const trial = this.trialOf(estimate);
    const solves = new Solves(this.#optimiser, estimate, options, this.#stopwatch);
    const owing = this.#fleet.devices.flatMap((device) => (device.order ? [{ device, ...device.order }] : []));
    // Moves are only right together, so nothing new starts until the last ones have had their first chance.
    if (owing.some(({ tries, dueMs }) => tries === 1 && estimate.basedOnMs < dueMs)) {
      return { trial, solves, after: trial.predict(owing) ?? estimate.state, moves: [], withdrawn: [] };
    }
    if (owing.length > 0) this.#margins.expect(undefined);
    this.#wear.advanceTo(nowMs, estimate.state);
    this.#isClearing = this.#isViolated(trial.present, this.#isClearing);
    const situation: Situation = {
      nowMs,
      fleet: this.#fleet,
      watch: this.watch,
      wear: this.#wear,
      margins: this.#margins.marginsFor(estimate, trial.present, nowMs),
      solves,
      trial,
      objectiveAt: (state) => objectiveAt(this.#network, state, this.#options),
      isClearing: this.#isClearing,
      underWay: owing,
    };
    const plan = new Planner(situation).plan();
    if (!plan) return { trial, solves, moves: [], withdrawn: [] };
    this.#wear.noteMoves(plan.moves);
    this.#margins.expect(owing.length > 0 ? undefined : isAdvice ? trial.present : plan.after);
    this.#judgeOutlook(plan, situation);

    const reason = plan.moves.length > 0 ? reasonFor(plan, situation, this.#options.objective) : '';
    const moves = plan.moves.map((move) => ({ ...move, reason }));
    const overdue = owing.filter(({ device, dueMs }) => estimate.basedOnMs >= dueMs && device.mayRepeat(nowMs));
    const repeated = overdue.length > 0 ? trial.check([...overdue, ...moves]) : undefined;
    if (!repeated) return { trial, solves, after: plan.after.state, moves, withdrawn: overdue };
    const repeats = overdue.map(({ device, value, tries }) => ({
      device,
      value,
      reason: `not read back, and still at ${device.setting}: try ${tries + 1} of ${device.rules.tries}`,
    }));
    return { trial, solves, after: repeated.state, moves: [...repeats, ...moves], withdrawn: [] };
  }

  /** A violation begins beyond noise, and ends inside the limit. */
  #isViolated(standing: Standing, wasViolated: boolean): boolean {
    return wasViolated ? this.watch.severity(standing, 0) > 0 : clearBreaches(standing).length > 0;
  }

  /** A violation that only takes some cycles to clear is no cause for alarm. */
  #judgeOutlook({ after, moves, goal }: Plan & { goal: Standing }, situation: Situation): void {
    if (!this.#isViolated(after, this.unreachable !== undefined)) {
      this.#cyclesInViolation = 0;
      this.unreachable = undefined;
      return;
    }
    // Devices with an order under way are held in every solve, which says nothing of where they can go.
    if (situation.underWay.length > 0 && !this.unreachable) return;
    const isDue = this.#cyclesInViolation++ % OUTLOOK_EVERY_CYCLES === 0 && clearBreaches(goal).length > 0;
    const isStalled = (): boolean =>
      moves.length === 0 &&
      this.#cyclesInViolation > 1 &&
      this.#fleet.devices.every((device) => !device.order && situation.nowMs >= device.dwellEndsMs);
    if (!this.unreachable && !isStalled() && !(isDue && this.#isOutOfReach(after, situation))) return;
    const message = `the devices cannot keep every limit, and go where they violate least: ${describeViolations(after.breaches)}`;
    this.unreachable = { code: 'limits_unreachable', point: after.breaches[0]?.point, message };
  }

  #isOutOfReach({ state }: Standing, { nowMs, solves, trial }: Situation): boolean {
    const bounds = this.#fleet.bounds(state.conditions.settings, (gang) => gang.range(nowMs, 'violation'));
    const best = solves.solve({ ...bounds, continuous: true });
    return best !== undefined && clearBreaches(trial.assess(best.state)).length > 0;
  }
}
