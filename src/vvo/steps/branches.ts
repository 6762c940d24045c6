import { Iterate } from '../../pdipm/iterate.js';
import type { Formulation } from '../formulation.js';
import type { Relaxation } from '../relaxation.js';
import { nearestStep, type Windows } from '../windows.js';

/** A setting this near a step is on it. */
export const WHOLE_WITHIN = 0.02;
/** A gain below this share of the objective is not searched for. */
export const WORTHWHILE_GAIN = 1e-4;
export const NO_STEPS = 'the optimiser did not converge at any whole steps';
/** Of the whole objective, so that keeping the limits beats passing them by however little. */
export const VIOLATION_SURCHARGE = 1;
/** Fixing that costs more than this share of the objective has broken a limit, or is worth a second look. */
const COSTLY = 1e-3;
/** An answer this far above the fractional one is poor. */
const POOR_GAP = 0.02;

/** A relaxation's solution within narrowed windows. */
export interface Branch extends Windows {
  readonly iterate: Iterate;
  readonly merit: number;
  /** True if it passes a limit. */
  readonly isPassing: boolean;
}

export interface Narrowing {
  readonly control: number;
  readonly low: number;
  readonly high: number;
}

/** The tree of one search for whole steps: its root, the way to solve a branch from its parent, and its best leaf. */
export class Branches {
  readonly formulation: Formulation;
  readonly relaxation: Relaxation;
  /** The fractional optimum. */
  readonly root: Branch;
  /** The objective there, on its own scale. */
  readonly size: number;
  best: Branch | undefined;
  solves = 0;
  readonly #stepped: readonly number[];

  /** The relaxation must just have been solved, in `relaxed`. */
  constructor(formulation: Formulation, relaxation: Relaxation, stepped: readonly number[], relaxed: Iterate) {
    const { windows, problem } = formulation;
    this.formulation = formulation;
    this.relaxation = relaxation;
    this.#stepped = stepped;
    this.size = Math.abs(relaxation.objective * problem.scale);
    this.root = this.justSolved(windows, relaxed);
    for (const control of stepped) {
      this.root.low[control] = nearestStep(-Infinity, windows, control);
      this.root.high[control] = nearestStep(Infinity, windows, control);
    }
  }

  /** The relaxation's last solution, as a branch with windows of its own. */
  justSolved(windows: Windows, iterate: Iterate): Branch {
    const isPassing = this.formulation.bounds.isAnyPassed();
    const merit = this.relaxation.merit + (isPassing ? VIOLATION_SURCHARGE : 0);
    return { ...narrow(windows, []), iterate, merit, isPassing };
  }

  solve(parent: Branch, narrowed: readonly Narrowing[]): Branch | undefined {
    const { relaxation } = this;
    const windows = narrow(parent, narrowed);
    const iterate = new Iterate(this.formulation.problem.structure);
    this.solves++;
    iterate.copyFrom(parent.iterate);
    if (!relaxation.solveWarm(windows, iterate)) {
      iterate.copyFrom(parent.iterate);
      if (!relaxation.solveCold(windows, iterate)) return undefined;
    }
    return this.justSolved(windows, iterate);
  }

  /** Leaves the problem evaluated at a branch's solution, and returns its objective. */
  evaluate(branch: Branch): number {
    this.formulation.confine(branch, branch.iterate.x);
    return this.formulation.problem.evaluate(branch.iterate.x);
  }

  /** Holds these controls at their nearest steps. */
  fix(parent: Branch, controls: readonly number[]): Branch | undefined {
    const held = controls.map((control) => hold(control, nearestStep(this.setting(parent, control), parent, control)));
    return this.solve(parent, held);
  }

  /** Keeps a branch that holds every stepped control, if it is the best so far. */
  offer(leaf: Branch | undefined): void {
    if (meritOf(leaf) < meritOf(this.best)) this.best = leaf;
  }

  /** The search is not exhaustive, and its answer must never be worse than moving no step at all. */
  offerPresentSteps(): void {
    const { root, best } = this;
    const { present } = this.formulation.windows;
    const held = this.#stepped.map((control) => hold(control, nearestStep(present[control], root, control)));
    if (best && (!this.isCostly(root, best) || holds(best, held))) return;
    this.offer(this.solve(best ?? root, held));
  }

  /** True while there is no good answer. */
  get isPoor(): boolean {
    return meritOf(this.best) - this.root.merit > POOR_GAP * Math.abs(this.root.merit);
  }

  isCostly(parent: Branch, child: Branch): boolean {
    return child.merit - parent.merit > COSTLY * (this.size + Math.abs(parent.merit - this.size));
  }

  isInRange(control: number, step: number): boolean {
    return step >= this.root.low[control] && step <= this.root.high[control];
  }

  /** The stepped controls that are not yet held, those nearest a step first. */
  free(branch: Branch): number[] {
    return this.#stepped
      .filter((control) => branch.low[control] < branch.high[control])
      .map((control) => ({ control, distance: this.distance(branch, control) }))
      .sort((a, b) => a.distance - b.distance)
      .map(({ control }) => control);
  }

  /** The first of some free controls: all that are on a step, and this share of the others. */
  batchOf(branch: Branch, free: readonly number[], share: number): number[] {
    const onStep = free.filter((control) => this.distance(branch, control) <= WHOLE_WITHIN).length;
    return free.slice(0, onStep + Math.ceil(share * (free.length - onStep)));
  }

  distance(branch: Branch, control: number): number {
    const setting = this.setting(branch, control);
    return Math.abs(setting - nearestStep(setting, branch, control));
  }

  setting({ iterate }: Branch, control: number): number {
    return this.formulation.settingAt(iterate.x, control);
  }
}

export function meritOf(branch: Branch | undefined): number {
  return branch?.merit ?? Infinity;
}

export function hold(control: number, step: number): Narrowing {
  return { control, low: step, high: step };
}

export function holds(leaf: Branch, held: readonly Narrowing[]): boolean {
  return held.every(({ control, low }) => leaf.low[control] === low);
}

export function narrow(parent: Windows, narrowed: readonly Narrowing[]): Windows {
  const windows = { low: parent.low.slice(), high: parent.high.slice() };
  for (const { control, low, high } of narrowed) {
    windows.low[control] = low;
    windows.high[control] = high;
  }
  return windows;
}
