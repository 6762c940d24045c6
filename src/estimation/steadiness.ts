import type { EstimationProblem } from './problem.js';

/** A value is steady once it has stood through this many frames. */
const STEADY_FRAMES = 3;
/** A meter has stalled if it changed with this many samples running, and has since sent as many that are the same. */
const STALL_SAMPLES = 5;

interface History {
  value: number;
  /** Its residual when it took that value. */
  firstResidual: number;
  timeMs: number;
  /** Since it took that value. */
  frames: number;
  samples: number;
  /** How many samples running had differed by then. */
  changes: number;
}

/** Follows which meters have kept their value, and how the fit has moved meanwhile. */
export class Steadiness {
  /** The rows of meters that were lively and now repeat one value. Zero is left out: much comes to rest there. */
  readonly stalled = new Set<number>();
  readonly #problem: EstimationProblem;
  readonly #histories: readonly History[];

  constructor(problem: EstimationProblem) {
    const unseen = Number.NaN;
    this.#problem = problem;
    this.#histories = problem.meters.map(() => ({
      value: unseen,
      firstResidual: unseen,
      timeMs: unseen,
      frames: 0,
      samples: 0,
      changes: 0,
    }));
  }

  /** Takes the fit of one more frame. */
  note(): void {
    const { fit, meters, firstMeterRow } = this.#problem;
    this.stalled.clear();
    for (let k = 0; k < meters.length; k++) {
      const row = firstMeterRow + k;
      const history = this.#histories[k];
      const { timeMs } = meters[k].reading;
      if (fit.target[row] !== history.value) {
        history.changes = Number.isNaN(history.value) ? 0 : history.samples === 1 ? history.changes + 1 : 1;
        history.value = fit.target[row];
        history.firstResidual = fit.target[row] - fit.value[row];
        history.frames = history.samples = 0;
      }
      history.frames++;
      if (timeMs !== history.timeMs) history.samples++;
      history.timeMs = timeMs;
      if (Math.min(history.changes, history.samples) >= STALL_SAMPLES && history.value !== 0) this.stalled.add(row);
    }
  }

  hasVaried(row: number): boolean {
    return this.#historyOf(row).changes > 0;
  }

  hasJustChanged(row: number): boolean {
    return this.#problem.fit.target[row] !== this.#historyOf(row).value;
  }

  /** How far the fit has moved from a meter while its value stayed the same. 0 unless it is steady. */
  drift(row: number): number {
    const { fit, firstMeterRow } = this.#problem;
    if (row < firstMeterRow || this.hasJustChanged(row)) return 0;
    const { frames, firstResidual } = this.#historyOf(row);
    return frames + 1 < STEADY_FRAMES ? 0 : Math.abs(fit.target[row] - fit.value[row] - firstResidual);
  }

  #historyOf(row: number): History {
    return this.#histories[row - this.#problem.firstMeterRow];
  }
}
