/**
 * Chooses one cycle's moves: those that are needed or that pay, and that a load flow finds safe.
 *
 * It first finds the goal, where the devices would go given time. Steps are then only taken towards it: the best
 * step for this cycle alone is often one that the next cycles would take back.
 */
import type { OperatingPoint } from '../network/operating-point.js';
import type { SolveRequest } from '../vvo/types.js';
import { FirmLimits } from './firm-limits.js';
import type { Bounds, Fleet } from './fleet.js';
import { type Gang, type Move, moveTo } from './gang.js';
import type { LimitWatch, Margin, Standing } from './limit-watch.js';
import type { Margins } from './margins.js';
import type { Solves } from './solves.js';
import type { Purpose, Span } from './supervised-device.js';
import type { Trial } from './trial.js';
import type { Wear } from './wear.js';

/** What a move must take off a violation that it does not halve, in pu summed over the limits. */
const RELIEF_PU = { setpoints: 0.0005, steps: 0.002, reserve: 0.01 };
/** Steps beyond those that savings may use cost this many times their wear. */
const RESERVE_COST_FACTOR = 20;
/** How often an answer that trades one limit for another is solved again with the first made firm. */
const FIRM_ROUNDS = 6;

/** What the planning of one cycle works with. */
export interface Situation {
  readonly nowMs: number;
  readonly fleet: Fleet;
  readonly watch: LimitWatch;
  readonly wear: Wear;
  readonly margins: Margins;
  readonly solves: Solves;
  readonly trial: Trial;
  readonly objectiveAt: (state: OperatingPoint) => number;
  /** From a violation that noise does not explain until the last of it is gone. Only then do budgets yield. */
  readonly isClearing: boolean;
  /** Earlier commands that may yet be carried out. */
  readonly underWay: readonly Move[];
}

export interface Plan {
  readonly moves: readonly Move[];
  readonly after: Standing;
  readonly motive: 'saving' | 'limits' | 'alignment' | 'unwinding';
}

type Request = SolveRequest & Bounds;

/** One answer of the optimiser. */
interface Option {
  readonly objective: number;
  readonly standing: Standing;
  readonly steps: readonly Move[];
  readonly setpoints: readonly Move[];
}

export class Planner {
  readonly #at: Situation;
  readonly #present: Standing;
  readonly #settings: Float64Array;
  readonly #firmLimits: FirmLimits;

  constructor(situation: Situation) {
    this.#at = situation;
    this.#present = situation.trial.present;
    this.#firmLimits = new FirmLimits(situation.watch, this.#present, situation.margins.keepPu);
    this.#settings = this.#present.state.conditions.settings;
  }

  /** Undefined if the optimiser fails. */
  plan(): (Plan & { readonly goal: Standing }) | undefined {
    const { nowMs, solves, trial } = this.#at;
    const optimum = solves.solve({ ...this.#request((gang) => gang.range(nowMs, 'saving')), continuous: true });
    if (!optimum) return undefined;
    const goal = trial.assess(optimum.state);
    const stay = { moves: [], after: this.#present, motive: 'saving', goal } as const;
    const realigned = this.#realign();
    if (realigned) return { ...realigned, goal };
    if (this.#isContent(goal)) return stay;
    const held = this.#withStepsHeld();
    return held && { ...stay, ...(this.#planSteps(goal, held) ?? this.#planSetpoints(held)) };
  }

  /** The best that setpoints alone can do. */
  #withStepsHeld(): Option | undefined {
    const { fleet, nowMs, objectiveAt } = this.#at;
    if (fleet.devices.every(({ isStepped }) => isStepped)) {
      return { objective: objectiveAt(this.#present.state), standing: this.#present, steps: [], setpoints: [] };
    }
    return this.#solve(this.#request((gang) => (gang.isStepped ? undefined : gang.reach(nowMs, 'saving'))));
  }

  #realign(): Plan | undefined {
    const { fleet, nowMs } = this.#at;
    for (const gang of fleet.gangs) {
      const plan = this.#checked(gang.realignment(nowMs), 'alignment');
      if (plan) return plan;
    }
    return undefined;
  }

  /** No move can save more than the goal does, so most cycles end here. */
  #isContent(goal: Standing): boolean {
    const { watch, margins, wear, fleet, objectiveAt } = this.#at;
    const saving = objectiveAt(this.#present.state) - objectiveAt(goal.state);
    return watch.severity(this.#present, margins.keepPu) === 0 && saving <= wear.least(fleet.devices);
  }

  #planSteps(goal: Standing, held: Option): Plan | undefined {
    const { watch, wear, margins, nowMs, objectiveAt, fleet } = this.#at;
    const isPressed = watch.severity(held.standing, margins.keepPu) > 0;
    const mayPay = held.objective - objectiveAt(goal.state) > wear.least(fleet.devices);
    if (!isPressed && !(mayPay && wear.steps.isWorthSearching())) return undefined;
    const goalSettings = goal.state.conditions.settings;
    const request = this.#request((gang) => gang.reach(nowMs, 'saving', gang.isStepped ? goalSettings : undefined));
    const stepped = (this.#freesSteps(request) && this.#solve(request)) || held;

    const needed = isPressed ? this.#neededSteps(stepped, held) : undefined;
    const plan = needed && this.#safely(needed, 'limits');
    if (plan || stepped.steps.length === 0) return plan;
    // A state inside the margin that is kept may stay, so a step must beat that too, and not only `held`.
    const mayStay = watch.severity(this.#present, margins.keepPu) === 0;
    const rival = Math.min(held.objective, mayStay ? objectiveAt(this.#present.state) : Infinity);
    const pays =
      rival - stepped.objective > wear.ofSteps(stepped.steps) &&
      watch.severity(stepped.standing, margins.aimPu) <= watch.severity(held.standing, margins.aimPu);
    if (!pays || !wear.steps.admitsSaving()) return undefined;
    const isRelief = this.#relieves(stepped.standing, this.#present, margins.keepPu, RELIEF_PU.setpoints);
    return this.#safely(stepped, isRelief ? 'limits' : 'saving');
  }

  /** The steps that the limits call for where setpoints alone will not do, from as little of the budgets as can be. */
  #neededSteps(stepped: Option, held: Option): Option | undefined {
    const { watch, margins, nowMs, isClearing } = this.#at;
    let best = this.#relieves(stepped.standing, held.standing, margins.keepPu, RELIEF_PU.steps) ? stepped : held;
    let tried: Request | undefined;
    for (const purpose of ['margin', 'violation'] as const) {
      const marginPu = purpose === 'margin' ? margins.keepPu : 0;
      const isPressed = (standing: Standing): boolean => watch.severity(standing, marginPu) > 0;
      if (!isPressed(best.standing) || !isPressed(this.#present) || (purpose === 'violation' && !isClearing)) break;
      // Steps that are getting there are left to it, unless a budget holds one back.
      const request = this.#request((gang) => gang.reach(nowMs, purpose), purpose);
      const isWorthTrying = this.#freesSteps(request) && (tried ? !isSameBounds(request, tried) : best === held);
      const wider = isWorthTrying ? this.#solve(request) : undefined;
      tried = request;
      if (wider && this.#relieves(wider.standing, best.standing, marginPu, RELIEF_PU.reserve)) best = wider;
    }
    return best.steps.length > 0 ? best : undefined;
  }

  #planSetpoints(held: Option): Plan | undefined {
    const motive = this.#motiveOfSetpoints(held);
    if (!motive) return undefined;
    const part = (share: number): Move[] =>
      held.setpoints.flatMap(({ device, value }) => moveTo(device, device.setting + share * (value - device.setting)));
    return this.#safely(held, motive) ?? this.#checked(part(1 / 2), motive) ?? this.#checked(part(1 / 4), motive);
  }

  #motiveOfSetpoints({ setpoints, standing }: Option): Plan['motive'] | undefined {
    const { margins, wear, objectiveAt, fleet } = this.#at;
    const { state } = this.#present;
    if (!setpoints.some(isOutsideDeadband)) return undefined;
    if (this.#relieves(standing, this.#present, margins.keepPu, RELIEF_PU.setpoints)) return 'limits';
    const saving = objectiveAt(state) - objectiveAt(standing.state);
    if (saving > wear.ofSetpoints(setpoints) && wear.setpoints.admitsSaving()) return 'saving';
    return setpoints.some((move) => fleet.unwinds(move, state)) ? 'unwinding' : undefined;
  }

  #relieves(after: Standing, before: Standing, marginPu: Margin, enoughPu: number): boolean {
    const severity = this.#at.watch.severity(before, marginPu);
    return severity > 0 && severity - this.#at.watch.severity(after, marginPu) >= Math.min(severity / 2, enoughPu);
  }

  /** Setpoints within their deadbands are left out, unless the others are unsafe without them. */
  #safely({ steps, setpoints }: Option, motive: Plan['motive']): Plan | undefined {
    const large = setpoints.filter(isOutsideDeadband);
    const plan = this.#checked([...steps, ...large], motive);
    return plan || large.length === setpoints.length ? plan : this.#checked([...steps, ...setpoints], motive);
  }

  #checked(moves: readonly Move[], motive: Plan['motive']): Plan | undefined {
    const after = moves.length > 0 ? this.#at.trial.check(moves, this.#at.underWay) : undefined;
    return after && { moves, after, motive };
  }

  #request(spanOf: (gang: Gang) => Span | undefined, purpose: Purpose = 'saving'): Request {
    const { fleet, wear, margins } = this.#at;
    const factor = purpose === 'saving' ? 1 : RESERVE_COST_FACTOR;
    return {
      ...fleet.bounds(this.#settings, spanOf),
      stepCosts: Float64Array.from(fleet.devices, (device) => (device.isStepped ? factor * wear.ofStep(device) : 0)),
      voltageMarginPu: purpose === 'violation' ? margins.keepPu : margins.aimPu,
    };
  }

  #freesSteps({ lowest, highest }: Bounds): boolean {
    return this.#at.fleet.devices.some(
      ({ isStepped, index }) => isStepped && isFree(index, this.#settings, lowest, highest),
    );
  }

  #solve(request: Request): Option | undefined {
    const { solves, trial } = this.#at;
    let option: Option | undefined;
    for (let round = 0; round <= FIRM_ROUNDS; round++) {
      const optimum = solves.solve({ ...request, firmLimits: this.#firmLimits.list });
      if (!optimum) break;
      const standing = trial.assess(optimum.state);
      option = { objective: optimum.objective, standing, ...this.#movesTo(optimum.state, request) };
      if (!this.#firmLimits.learnFrom(standing)) break;
    }
    return option;
  }

  #movesTo({ conditions }: OperatingPoint, { lowest, highest }: Bounds): Pick<Option, 'steps' | 'setpoints'> {
    const moves = this.#at.fleet.devices
      .filter(({ index, isInService }) => isInService && isFree(index, this.#settings, lowest, highest))
      .flatMap((device) =>
        moveTo(device, conditions.settings[device.index], {
          lowest: lowest[device.index],
          highest: highest[device.index],
        }),
      );
    return {
      steps: moves.filter(({ device }) => device.isStepped),
      setpoints: moves.filter(({ device }) => !device.isStepped),
    };
  }
}

function isFree(device: number, settings: Float64Array, lowest: Float64Array, highest: Float64Array): boolean {
  return lowest[device] !== settings[device] || highest[device] !== settings[device];
}

function isOutsideDeadband({ device, value }: Move): boolean {
  return Math.abs(value - device.setting) >= device.rules.deadband;
}

function isSameBounds(a: Bounds, b: Bounds): boolean {
  return a.lowest.every((lowest, at) => lowest === b.lowest[at] && a.highest[at] === b.highest[at]);
}
