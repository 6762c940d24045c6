import { Iterate } from '../pdipm/iterate.js';
import type { Formulation } from './formulation.js';
import { type Relaxation, SolveFailure } from './relaxation.js';
import { clamp, type Windows } from './windows.js';

/** A setting this near a step is on it. */
const WHOLE_WITHIN = 0.02;
/** While more controls than this are free, they are fixed in batches of this share, with no way back. */
const SEARCHED_CONTROLS = 8;
const BATCH_SHARE = 0.4;
/** A batch that costs more than this share of the objective has broken a limit, or is worth a second look. */
const COSTLY_BATCH = 1e-3;
/** The search skips a branch that cannot beat the best by this share of the objective. */
const WORTHWHILE_GAIN = 1e-4;
/** A search of all the controls makes this many solves over the network's nodes, within bounds. Others make the least. */
const SEARCH_EFFORT = { nodeSolves: 10_000, least: 16, most: 200 };

/** A relaxation's solution within narrowed windows. */
interface Branch extends Windows {
  readonly iterate: Iterate;
  readonly merit: number;
}

/**
 * Finds whole steps near a fractional optimum. It dives, fixing the controls nearest a step first and solving again,
 * and searches the last few by branch and bound. While the last answer stays as good, it is kept, at one more solve.
 */
export class Stepping {
  /** The last answer: windows that hold every stepped control, and their solution. */
  readonly answer: Windows;
  readonly iterate: Iterate;
  /** False while `iterate` is no start for the next solve. */
  isWarm = false;
  readonly #formulation: Formulation;
  readonly #relaxation: Relaxation;
  readonly #stepped: readonly number[];
  /** How far the last answer's merit lay above its relaxation's. */
  #gap = 0;
  #size = 1;
  #solvesLeft = 0;
  #best: Branch | undefined;

  constructor(formulation: Formulation, relaxation: Relaxation) {
    const { controls, structure } = formulation.problem;
    this.#formulation = formulation;
    this.#relaxation = relaxation;
    this.#stepped = controls.flatMap(({ stepped }, control) => (stepped ? [control] : []));
    this.answer = { low: new Float64Array(controls.length), high: new Float64Array(controls.length) };
    this.iterate = new Iterate(structure);
  }

  /** True if the present windows leave a stepped control free. */
  isNeeded(): boolean {
    const { low, high } = this.#formulation.windows;
    return this.#stepped.some((control) => low[control] < high[control]);
  }

  /** Takes windows that were solved in `iterate` as the last answer. */
  adopt({ low, high }: Windows): void {
    this.answer.low.set(low);
    this.answer.high.set(high);
    this.isWarm = true;
  }

  /** The relaxation must just have been solved, in `relaxed`. It ends with the answer solved, in `iterate`. */
  round(relaxed: Iterate): void {
    const relaxation = this.#relaxation;
    const { merit } = relaxation;
    this.#size = Math.abs(relaxation.objective * this.#formulation.problem.scale);
    if (!this.#tryShortcut(relaxed, merit)) {
      const best = this.#search({ ...this.#wholeWindows(), iterate: relaxed, merit });
      this.adopt(best);
      this.iterate.copyFrom(best.iterate);
      if (!relaxation.solveWarm(this.answer, this.iterate)) throw new SolveFailure(NO_STEPS);
      this.#gap = Infinity;
    }
    this.#gap = Math.min(this.#gap, Math.max(0, relaxation.merit - merit));
    this.isWarm = true;
  }

  /** Tries the relaxation's own settings if they are whole, and else the last answer's. */
  #tryShortcut(relaxed: Iterate, merit: number): boolean {
    const { windows } = this.#formulation;
    const { low, high } = this.answer;
    const isWhole = this.#stepped.every((control) => this.#distance(relaxed, windows, control) <= WHOLE_WITHIN);
    if (!isWhole && !this.isWarm) return false;
    let isSame = this.isWarm;
    for (let control = 0; control < low.length; control++) {
      const last = low[control];
      low[control] = windows.low[control];
      high[control] = windows.high[control];
      if (!this.#formulation.problem.controls[control].stepped) continue;
      low[control] = high[control] = nearestStep(isWhole ? this.#setting(relaxed, control) : last, windows, control);
      isSame &&= low[control] === last;
    }
    if (!isSame) this.iterate.copyFrom(relaxed);
    this.isWarm = false;
    const allowedGap = (isSame ? 1.25 * this.#gap : 0) + WORTHWHILE_GAIN * this.#size;
    return this.#relaxation.solveWarm(this.answer, this.iterate) && this.#relaxation.merit - merit <= allowedGap;
  }

  #wholeWindows(): Windows {
    const { windows } = this.#formulation;
    const low = windows.low.slice();
    const high = windows.high.slice();
    for (const control of this.#stepped) {
      low[control] = nearestStep(-Infinity, windows, control);
      high[control] = nearestStep(Infinity, windows, control);
    }
    return { low, high };
  }

  #search(root: Branch): Branch {
    const { nodeSolves, least, most } = SEARCH_EFFORT;
    let branch = root;
    for (let free = this.#free(branch); free.length > SEARCHED_CONTROLS; free = this.#free(branch)) {
      const onStep = free.filter((control) => this.#distance(branch.iterate, branch, control) <= WHOLE_WITHIN).length;
      const share = Math.ceil(BATCH_SHARE * (free.length - onStep));
      branch = this.#fixBatch(branch, free.slice(0, Math.min(onStep + share, free.length - SEARCHED_CONTROLS)));
    }
    const isThorough = branch === root && !this.#formulation.hasStepCosts;
    this.#solvesLeft = clamp(isThorough ? nodeSolves / this.#formulation.problem.structure.blocks : 0, least, most);
    this.#best = undefined;
    this.#explore(branch);
    if (!this.#best) throw new SolveFailure(NO_STEPS);
    return this.#best;
  }

  /** Fixes the batch at its nearest steps, or as much of it as does not cost much. */
  #fixBatch(parent: Branch, batch: readonly number[]): Branch {
    const nearest = this.#fix(parent, batch);
    if (nearest && nearest.merit - parent.merit <= COSTLY_BATCH * (this.#size + Math.abs(parent.merit - this.#size))) {
      return nearest;
    }
    if (batch.length > 1) return this.#fixBatch(parent, batch.slice(0, batch.length >> 1));
    const [control] = batch;
    const far = this.#otherStep(parent, control);
    const other = far === undefined ? undefined : this.#solve(parent, [{ control, low: far, high: far }]);
    const better = nearest && (!other || nearest.merit <= other.merit) ? nearest : other;
    if (!better) throw new SolveFailure(NO_STEPS);
    return better;
  }

  /** Depth first: the control nearest a step goes onto it, and then to either side of it. */
  #explore(branch: Branch | undefined): void {
    if (!branch || !this.#isPromising(branch)) return;
    const free = this.#free(branch);
    if (free.length === 0) {
      this.#best = branch;
      return;
    }
    const [control] = free;
    const step = nearestStep(this.#setting(branch.iterate, control), branch, control);
    this.#explore(this.#fix(branch, [control]));
    const isAbove = this.#setting(branch.iterate, control) > step;
    for (const up of [isAbove, !isAbove]) {
      const hasRoom = up ? step < branch.high[control] : step > branch.low[control];
      if (!hasRoom || !this.#isPromising(branch) || (this.#best && this.#solvesLeft <= 0)) continue;
      const [low, high] = up ? [step + 1, branch.high[control]] : [branch.low[control], step - 1];
      this.#explore(this.#solve(branch, [{ control, low, high }]));
    }
  }

  #isPromising({ merit }: Branch): boolean {
    return !this.#best || merit < this.#best.merit - WORTHWHILE_GAIN * this.#size;
  }

  #fix(parent: Branch, controls: readonly number[]): Branch | undefined {
    const held = controls.map((control) => {
      const step = nearestStep(this.#setting(parent.iterate, control), parent, control);
      return { control, low: step, high: step };
    });
    return this.#solve(parent, held);
  }

  #solve(parent: Branch, narrowed: readonly { control: number; low: number; high: number }[]): Branch | undefined {
    const relaxation = this.#relaxation;
    const windows = { low: parent.low.slice(), high: parent.high.slice() };
    const iterate = new Iterate(this.#formulation.problem.structure);
    for (const { control, low, high } of narrowed) {
      windows.low[control] = low;
      windows.high[control] = high;
    }
    this.#solvesLeft--;
    iterate.copyFrom(parent.iterate);
    if (!relaxation.solveWarm(windows, iterate)) {
      iterate.copyFrom(parent.iterate);
      if (!relaxation.solveCold(windows, iterate)) return undefined;
    }
    return { ...windows, iterate, merit: relaxation.merit };
  }

  /** The stepped controls that are not yet held, those nearest a step first. */
  #free(branch: Branch): number[] {
    return this.#stepped
      .filter((control) => branch.low[control] < branch.high[control])
      .map((control) => ({ control, distance: this.#distance(branch.iterate, branch, control) }))
      .sort((a, b) => a.distance - b.distance)
      .map(({ control }) => control);
  }

  /** The step on the other side of the setting from the nearest, if the window has one. */
  #otherStep(branch: Branch, control: number): number | undefined {
    const setting = this.#setting(branch.iterate, control);
    const near = nearestStep(setting, branch, control);
    const far = nearestStep(near + (setting > near ? 1 : -1), branch, control);
    return far === near ? undefined : far;
  }

  #distance(iterate: Iterate, windows: Windows, control: number): number {
    const setting = this.#setting(iterate, control);
    return Math.abs(setting - nearestStep(setting, windows, control));
  }

  #setting({ x }: Iterate, control: number): number {
    const { layout, controls } = this.#formulation.problem;
    return x[layout.firstControl + control] / controls[control].scale;
  }
}

const NO_STEPS = 'the optimiser did not converge at any whole steps';

/** A window that holds no whole step, as that of a device held between two, keeps its lower end. */
function nearestStep(setting: number, { low, high }: Windows, control: number): number {
  const least = Math.ceil(low[control]);
  const most = Math.floor(high[control]);
  return least > most ? low[control] : clamp(Math.round(setting), least, most) + 0;
}
