import { Iterate } from '../pdipm/iterate.js';
import type { Formulation } from './formulation.js';
import { type Relaxation, SolveFailure } from './relaxation.js';
import { clamp, nearestStep, type Windows } from './windows.js';

/** A setting this near a step is on it. */
export const WHOLE_WITHIN = 0.02;
/** A gain below this share of the objective is not searched for. */
export const WORTHWHILE_GAIN = 1e-4;
export const NO_STEPS = 'the optimiser did not converge at any whole steps';

/** While more controls than this are free, they are fixed in batches of this share, with no way back. */
const SEARCHED_CONTROLS = 8;
const BATCH_SHARE = 0.4;
/** Fixing that costs more than this share of the objective has broken a limit, or is worth a second look. */
const COSTLY = 1e-3;
/** A search makes this many solves over the network's nodes, within bounds: thorough only if it has every control. */
const THOROUGH = { nodeSolves: 10_000, least: 16, most: 200 };
/** It goes on for longer while the best answer lies this far above the fractional one. */
const WHILE_POOR = { gap: 0.02, nodeSolves: 200_000, least: 16, most: 64 };
/** Of the whole objective, so that keeping the limits beats passing them by however little. */
const VIOLATION_SURCHARGE = 1;

/** A relaxation's solution within narrowed windows. */
export interface Branch extends Windows {
  readonly iterate: Iterate;
  readonly merit: number;
}

interface Narrowing {
  readonly control: number;
  readonly low: number;
  readonly high: number;
}

/** A branch that the search has passed by. Its merit is at least `bound`, and is expected near `estimate`. */
interface Lead {
  readonly bound: number;
  readonly estimate: number;
  solve(): Branch | undefined;
}

/**
 * One search for whole steps near a fractional optimum. It dives, fixing the controls nearest a step first and solving
 * again. The last few are searched by branch and bound, with a new dive from each most promising lead.
 */
export class StepSearch {
  readonly #formulation: Formulation;
  readonly #relaxation: Relaxation;
  readonly #stepped: readonly number[];
  readonly #root: Branch;
  /** The objective, on its own scale. */
  readonly #size: number;
  readonly #leads: Lead[] = [];
  #solves = 0;
  #best: Branch | undefined;

  /** The relaxation must just have been solved, in `relaxed`. */
  constructor(formulation: Formulation, relaxation: Relaxation, stepped: readonly number[], relaxed: Iterate) {
    const { windows, problem } = formulation;
    this.#formulation = formulation;
    this.#relaxation = relaxation;
    this.#stepped = stepped;
    this.#size = Math.abs(relaxation.objective * problem.scale);
    this.#root = this.#solved({ low: windows.low.slice(), high: windows.high.slice() }, relaxed);
    for (const control of stepped) {
      this.#root.low[control] = nearestStep(-Infinity, windows, control);
      this.#root.high[control] = nearestStep(Infinity, windows, control);
    }
  }

  /** The best whole steps so far. */
  get best(): Branch | undefined {
    return this.#best;
  }

  /** Ends with a `best`, or throws. */
  run(): void {
    const root = this.#root;
    const start = this.#fixMostInBatches(root);
    const isThorough = start === root && !this.#formulation.hasStepCosts;
    const effortOf = ({ nodeSolves, least, most }: typeof THOROUGH): number =>
      clamp(nodeSolves / this.#formulation.problem.structure.blocks, least, most);
    const effort = isThorough ? effortOf(THOROUGH) : THOROUGH.least;
    this.#solves = 0;
    this.#dive(start);
    while (this.#leads.length > 0 && this.#solves < Math.max(effort, this.#isPoor() ? effortOf(WHILE_POOR) : 0)) {
      const lead = this.#leads.sort((a, b) => b.estimate - a.estimate).pop() as Lead;
      if (this.#isPromising(lead.bound)) this.#dive(lead.solve());
    }
    this.#tryPresentSteps();
    if (!this.#best) throw new SolveFailure(NO_STEPS);
  }

  #fixMostInBatches(root: Branch): Branch {
    let branch = root;
    for (let free = this.#free(branch); free.length > SEARCHED_CONTROLS; free = this.#free(branch)) {
      const onStep = free.filter((control) => this.#distance(branch, control) <= WHOLE_WITHIN).length;
      const share = Math.ceil(BATCH_SHARE * (free.length - onStep));
      branch = this.#fixBatch(branch, free.slice(0, Math.min(onStep + share, free.length - SEARCHED_CONTROLS)));
    }
    return branch;
  }

  /** Fixes the batch at its nearest steps, or as much of it as does not cost much. */
  #fixBatch(parent: Branch, batch: readonly number[]): Branch {
    const nearest = this.#fix(parent, batch);
    if (nearest && !this.#isCostly(parent, nearest)) return nearest;
    if (batch.length > 1) return this.#fixBatch(parent, batch.slice(0, batch.length >> 1));
    const [beyond] = this.#pastNearestStep(parent, batch[0]);
    const step = beyond && nearestStep(this.#setting(parent, beyond.control), narrow(parent, [beyond]), beyond.control);
    const other = step === undefined ? undefined : this.#solve(parent, [{ control: batch[0], low: step, high: step }]);
    const better = meritOf(other) < meritOf(nearest) ? other : nearest;
    if (!better) throw new SolveFailure(NO_STEPS);
    return better;
  }

  #dive(start: Branch | undefined): void {
    let branch = start;
    while (branch && this.#isPromising(branch.merit)) {
      const [control] = this.#free(branch);
      if (control === undefined) this.#best = branch;
      branch = control === undefined ? undefined : this.#split(branch, control);
    }
  }

  /** The control goes onto its nearest step, or to either side of that. Returns the best, and keeps the rest as leads. */
  #split(parent: Branch, control: number): Branch | undefined {
    const [beyond, behind] = this.#pastNearestStep(parent, control);
    const distance = this.#distance(parent, control);
    const nearest = this.#fix(parent, [control]);
    const passBy = (narrowing: Narrowing | undefined, bound: number, stepsOff: number): void => {
      // The merit is taken to be a parabola in the setting. One that is already on a step says nothing of its bend.
      const bend = distance > WHOLE_WITHIN ? (meritOf(nearest) - parent.merit) / distance ** 2 : this.#size;
      const estimate = Math.min(Number.MAX_VALUE, parent.merit + bend * stepsOff ** 2);
      if (narrowing) this.#leads.push({ bound, estimate, solve: () => this.#solve(parent, [narrowing]) });
    };
    passBy(behind, nearest?.merit ?? parent.merit, 1 + distance);
    if (!beyond || (nearest && !this.#isCostly(parent, nearest))) {
      passBy(beyond, parent.merit, 1 - distance);
      return nearest;
    }
    const other = this.#solve(parent, [beyond]);
    const [better, worse] = meritOf(other) < meritOf(nearest) ? [other, nearest] : [nearest, other];
    if (worse) this.#leads.push({ bound: worse.merit, estimate: worse.merit, solve: () => worse });
    return better;
  }

  /** The search is not exhaustive, and its answer must never be worse than moving no step at all. */
  #tryPresentSteps(): void {
    const root = this.#root;
    const held = this.#stepped.map((control) => {
      const step = nearestStep(this.#formulation.windows.present[control], root, control);
      return { control, low: step, high: step };
    });
    const best = this.#best;
    if (best && (!this.#isCostly(root, best) || held.every(({ control, low }) => best.low[control] === low))) return;
    const present = this.#solve(best ?? root, held);
    if (meritOf(present) < meritOf(best)) this.#best = present;
  }

  #isPromising(merit: number): boolean {
    return merit < meritOf(this.#best) - WORTHWHILE_GAIN * this.#size;
  }

  #isCostly(parent: Branch, child: Branch): boolean {
    return child.merit - parent.merit > COSTLY * (this.#size + Math.abs(parent.merit - this.#size));
  }

  #isPoor(): boolean {
    return meritOf(this.#best) - this.#root.merit > WHILE_POOR.gap * Math.abs(this.#root.merit);
  }

  #fix(parent: Branch, controls: readonly number[]): Branch | undefined {
    const held = controls.map((control) => {
      const step = nearestStep(this.#setting(parent, control), parent, control);
      return { control, low: step, high: step };
    });
    return this.#solve(parent, held);
  }

  #solve(parent: Branch, narrowed: readonly Narrowing[]): Branch | undefined {
    const relaxation = this.#relaxation;
    const windows = narrow(parent, narrowed);
    const iterate = new Iterate(this.#formulation.problem.structure);
    this.#solves++;
    iterate.copyFrom(parent.iterate);
    if (!relaxation.solveWarm(windows, iterate)) {
      iterate.copyFrom(parent.iterate);
      if (!relaxation.solveCold(windows, iterate)) return undefined;
    }
    return this.#solved(windows, iterate);
  }

  #solved(windows: Windows, iterate: Iterate): Branch {
    const surcharge = this.#formulation.bounds.isAnyPassed() ? VIOLATION_SURCHARGE : 0;
    return { ...windows, iterate, merit: this.#relaxation.merit + surcharge };
  }

  /** The rest of a control's window: on the setting's own side of its nearest step, and on the other, where there is any. */
  #pastNearestStep(branch: Branch, control: number): (Narrowing | undefined)[] {
    const setting = this.#setting(branch, control);
    const step = nearestStep(setting, branch, control);
    const above = step < branch.high[control] ? { control, low: step + 1, high: branch.high[control] } : undefined;
    const below = step > branch.low[control] ? { control, low: branch.low[control], high: step - 1 } : undefined;
    return setting > step ? [above, below] : [below, above];
  }

  /** The stepped controls that are not yet held, those nearest a step first. */
  #free(branch: Branch): number[] {
    return this.#stepped
      .filter((control) => branch.low[control] < branch.high[control])
      .map((control) => ({ control, distance: this.#distance(branch, control) }))
      .sort((a, b) => a.distance - b.distance)
      .map(({ control }) => control);
  }

  #distance(branch: Branch, control: number): number {
    const setting = this.#setting(branch, control);
    return Math.abs(setting - nearestStep(setting, branch, control));
  }

  #setting({ iterate }: Branch, control: number): number {
    return this.#formulation.settingAt(iterate.x, control);
  }
}

function meritOf(branch: Branch | undefined): number {
  return branch?.merit ?? Infinity;
}

function narrow(parent: Windows, narrowed: readonly Narrowing[]): Windows {
  const windows = { low: parent.low.slice(), high: parent.high.slice() };
  for (const { control, low, high } of narrowed) {
    windows.low[control] = low;
    windows.high[control] = high;
  }
  return windows;
}
