/** Chooses one cycle's moves: those that are needed or that pay, and that a load flow finds safe. */
import type { OperatingPoint } from '../network/operating-point.js';
import type { Optimum, SolveRequest } from '../vvo/types.js';
import type { Bounds, Fleet } from './fleet.js';
import type { Move } from './gang.js';
import type { LimitWatch, Standing } from './limit-watch.js';
import type { Solves } from './solves.js';
import type { Purpose } from './supervised-device.js';
import type { Trial } from './trial.js';
import type { Wear } from './wear.js';

/** What a move must take off a violation that it does not halve, in pu summed over the limits. */
const RELIEF_PU = { setpoints: 0.0005, steps: 0.002, reserve: 0.01 };
/** Steps beyond those that savings may use cost this many times their wear. */
const RESERVE_COST_FACTOR = 20;

export interface Margins {
  /** Moves aim this far inside the voltage limits. */
  readonly aimPu: number;
  /** A voltage nearer than this to its limit calls for a move. */
  readonly keepPu: number;
}

/** What the planning of one cycle works with. */
export interface Setting {
  readonly nowMs: number;
  readonly fleet: Fleet;
  readonly watch: LimitWatch;
  readonly wear: Wear;
  readonly margins: Margins;
  readonly solves: Solves;
  readonly trial: Trial;
  readonly objectiveAt: (state: OperatingPoint) => number;
  /** Earlier commands that may yet be carried out. */
  readonly underWay: readonly Move[];
}

export interface Plan {
  readonly moves: readonly Move[];
  readonly after: Standing;
  readonly motive: 'saving' | 'limits' | 'alignment' | 'unwinding';
}

interface Option {
  readonly request: SolveRequest;
  readonly optimum: Optimum;
  readonly standing: Standing;
  readonly steps: readonly Move[];
  readonly setpoints: readonly Move[];
}

export class Planner {
  readonly #at: Setting;
  readonly #settings: Float64Array;

  constructor(setting: Setting) {
    this.#at = setting;
    this.#settings = setting.trial.present.state.conditions.settings;
  }

  /** Undefined if the optimiser fails. */
  plan(): Plan | undefined {
    const stepped = this.#solve(this.#stepRequest('saving'));
    if (!stepped) return undefined;
    const held = stepped.steps.length === 0 ? stepped : this.#solve(this.#heldRequest());
    if (!held) return undefined;
    const stay: Plan = { moves: [], after: this.#at.trial.present, motive: 'saving' };
    return this.#realign() ?? this.#planSteps(stepped, held) ?? this.#planSetpoints(held) ?? stay;
  }

  #realign(): Plan | undefined {
    const { fleet, nowMs } = this.#at;
    for (const gang of fleet.gangs) {
      const plan = this.#checked(gang.realignment(nowMs), 'alignment');
      if (plan) return plan;
    }
    return undefined;
  }

  #planSteps(stepped: Option, held: Option): Plan | undefined {
    const { watch, wear, margins } = this.#at;
    const needed = this.#neededSteps(stepped, held);
    const plan = needed && this.#safely(needed, 'limits');
    if (plan || stepped.steps.length === 0) return plan;
    const pays =
      held.optimum.objective - stepped.optimum.objective > wear.ofSteps(stepped.steps) &&
      watch.severity(stepped.standing, margins.aimPu) <= watch.severity(held.standing, margins.aimPu);
    return pays && wear.steps.admitsSaving() ? this.#safely(stepped, 'saving') : undefined;
  }

  /** The steps that the limits call for where setpoints alone will not do, from as little of the budgets as can be. */
  #neededSteps(stepped: Option, held: Option): Option | undefined {
    const { watch, margins, trial } = this.#at;
    let best = this.#relieves(stepped.standing, held.standing, margins.keepPu, RELIEF_PU.steps) ? stepped : held;
    let tried = stepped.request;
    for (const purpose of ['margin', 'violation'] as const) {
      const marginPu = purpose === 'margin' ? margins.keepPu : 0;
      if ([best.standing, trial.present].some((standing) => watch.severity(standing, marginPu) === 0)) break;
      const request = this.#stepRequest(purpose);
      const wider = isSameBounds(request, tried) ? undefined : this.#solve(request);
      tried = request;
      if (wider && this.#relieves(wider.standing, best.standing, marginPu, RELIEF_PU.reserve)) best = wider;
    }
    return best.steps.length > 0 ? best : undefined;
  }

  #planSetpoints(held: Option): Plan | undefined {
    const motive = this.#motiveOfSetpoints(held);
    if (!motive) return undefined;
    const part = (share: number): Plan | undefined =>
      this.#checked(
        held.setpoints.flatMap(({ device, value }) =>
          moveTo(device, device.setting + share * (value - device.setting)),
        ),
        motive,
      );
    return this.#safely(held, motive) ?? part(1 / 2) ?? part(1 / 4);
  }

  #motiveOfSetpoints({ setpoints, standing, optimum }: Option): Plan['motive'] | undefined {
    const { trial, margins, wear, objectiveAt, fleet } = this.#at;
    if (!setpoints.some(isOutsideDeadband)) return undefined;
    if (this.#relieves(standing, trial.present, margins.keepPu, RELIEF_PU.setpoints)) return 'limits';
    const saving = objectiveAt(trial.present.state) - objectiveAt(optimum.state);
    if (saving > wear.ofSetpoints(setpoints) && wear.setpoints.admitsSaving()) return 'saving';
    return setpoints.some((move) => fleet.unwinds(move, trial.present.state)) ? 'unwinding' : undefined;
  }

  #relieves(after: Standing, before: Standing, marginPu: number, enoughPu: number): boolean {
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
    if (moves.length === 0) return undefined;
    const verdict = this.#at.trial.check(moves, this.#at.underWay);
    return verdict.isSafe ? { moves, after: verdict.after, motive } : undefined;
  }

  #stepRequest(purpose: Purpose): SolveRequest & Bounds {
    const { fleet, wear, nowMs, margins } = this.#at;
    const factor = purpose === 'saving' ? 1 : RESERVE_COST_FACTOR;
    return {
      ...fleet.bounds(this.#settings, (gang) => gang.reach(nowMs, purpose)),
      stepCosts: Float64Array.from(fleet.devices, (device) => (device.isStepped ? factor * wear.ofStep(device) : 0)),
      voltageMarginPu: purpose === 'violation' ? margins.keepPu : margins.aimPu,
    };
  }

  #heldRequest(): SolveRequest {
    const { fleet, nowMs, margins } = this.#at;
    const bounds = fleet.bounds(this.#settings, (gang) => (gang.isStepped ? undefined : gang.reach(nowMs, 'saving')));
    return { ...bounds, voltageMarginPu: margins.aimPu };
  }

  #solve(request: SolveRequest): Option | undefined {
    const { solves, trial, fleet } = this.#at;
    const optimum = solves.solve(request);
    if (!optimum) return undefined;
    const { settings } = optimum.state.conditions;
    const moves = fleet.devices.flatMap((device) => {
      const { index } = device;
      const [lowest, highest] = [request.lowest?.[index] ?? -Infinity, request.highest?.[index] ?? Infinity];
      const isHeld = lowest === this.#settings[index] && highest === lowest;
      return isHeld || !device.isInService ? [] : moveTo(device, settings[index], lowest, highest);
    });
    return {
      request,
      optimum,
      standing: trial.assess(optimum.state),
      steps: moves.filter(({ device }) => device.isStepped),
      setpoints: moves.filter(({ device }) => !device.isStepped),
    };
  }
}

/** Rounded as it will be sent. Empty if that is no move. */
function moveTo(device: Move['device'], wanted: number, lowest = -Infinity, highest = Infinity): Move[] {
  const scale = 10 ** device.decimals;
  const least = Math.ceil(lowest * scale - 1e-7);
  const most = Math.floor(highest * scale + 1e-7);
  const value = Math.max(least, Math.min(most, Math.round(wanted * scale))) / scale + 0;
  return least <= most && Math.abs(value - device.setting) * scale >= 0.75 ? [{ device, value }] : [];
}

function isOutsideDeadband({ device, value }: Move): boolean {
  return Math.abs(value - device.setting) >= device.rules.deadband;
}

function isSameBounds(a: SolveRequest, b: SolveRequest): boolean {
  const isSame = (side: 'lowest' | 'highest'): boolean => !!a[side]?.every((bound, at) => bound === b[side]?.[at]);
  return isSame('lowest') && isSame('highest');
}
