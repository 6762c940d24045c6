import { Iterate } from '../../pdipm/iterate.js';
import type { Formulation } from '../formulation.js';
import { type Relaxation, SolveFailure } from '../relaxation.js';
import { nearestStep, type Windows } from '../windows.js';
import { type Branch, Branches, NO_STEPS, WHOLE_WITHIN, WORTHWHILE_GAIN } from './branches.js';
import { Responses } from './responses.js';
import { searchSteps } from './search.js';

/** The last answer is kept while its gap to the fractional optimum is at most this many times its least so far. */
const GAP_GROWTH = 1.25;

/** Turns each fractional optimum into whole steps. While the last answer stays as good, it is kept, at one more solve. */
export class Stepping {
  /** The last answer: windows that hold every stepped control, and their solution. */
  readonly answer: Windows;
  readonly iterate: Iterate;
  /** False while `iterate` is no start for the next solve. */
  isWarm = false;
  readonly #formulation: Formulation;
  readonly #relaxation: Relaxation;
  readonly #stepped: readonly number[];
  readonly #responses = new Responses();
  /** How far the last answer's merit lay above its relaxation's. */
  #gap = 0;
  #wasPoor = false;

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
    const tree = new Branches(this.#formulation, relaxation, this.#stepped, relaxed);
    if (!this.isWarm) this.#responses.forget();
    const shortcut = this.#tryShortcut(relaxed);
    if (shortcut !== 'kept') {
      const leaf = shortcut === 'outgrown' ? tree.justSolved(this.answer, this.iterate) : undefined;
      try {
        searchSteps(tree, this.#responses, leaf && { leaf, wasPoor: this.isWarm && this.#wasPoor });
      } finally {
        // Also the best of a search that is overdue, so that the next solve need not begin it again.
        if (tree.best) this.#keep(tree.best, merit);
        this.#wasPoor = tree.isPoor;
      }
      if (!tree.best || !relaxation.solveWarm(this.answer, this.iterate)) throw new SolveFailure(NO_STEPS);
      this.#gap = Infinity;
    }
    this.#gap = Math.min(this.#gap, Math.max(0, relaxation.merit - merit));
    this.isWarm = true;
  }

  #keep(best: Branch, relaxedMerit: number): void {
    this.adopt(best);
    this.iterate.copyFrom(best.iterate);
    this.#gap = Math.max(0, best.merit - relaxedMerit);
  }

  /** Tries the relaxation's own settings if they are whole, and else the last answer's. */
  #tryShortcut(relaxed: Iterate): 'kept' | 'outgrown' | 'none' {
    const { windows, problem } = this.#formulation;
    const { merit, objective } = this.#relaxation;
    const { low, high } = this.answer;
    const settingOf = (control: number): number => this.#formulation.settingAt(relaxed.x, control);
    const isWhole = this.#stepped.every(
      (control) => Math.abs(settingOf(control) - nearestStep(settingOf(control), windows, control)) <= WHOLE_WITHIN,
    );
    if (!isWhole && !this.isWarm) return 'none';
    let isSame = this.isWarm;
    for (let control = 0; control < low.length; control++) {
      const last = low[control];
      low[control] = windows.low[control];
      high[control] = windows.high[control];
      if (!problem.controls[control].stepped) continue;
      low[control] = high[control] = nearestStep(isWhole ? settingOf(control) : last, windows, control);
      isSame &&= low[control] === last;
    }
    if (!isSame) this.iterate.copyFrom(relaxed);
    const allowedGap = (isSame ? GAP_GROWTH * this.#gap : 0) + WORTHWHILE_GAIN * Math.abs(objective * problem.scale);
    if (!this.#relaxation.solveWarm(this.answer, this.iterate)) return 'none';
    return this.#relaxation.merit - merit <= allowedGap ? 'kept' : 'outgrown';
  }
}
