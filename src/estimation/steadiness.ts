import type { LeastSquares } from './least-squares.js';

/** A value is steady once it has come this many times running. */
const STEADY_FRAMES = 3;

/** Follows which meters have kept their value, and how the fit has moved meanwhile. */
export class Steadiness {
  readonly #fit: LeastSquares;
  readonly #firstRow: number;
  /** For each row: the value that it has kept, for how many frames, and its residual when it took that value. */
  readonly #kept: Float64Array;
  readonly #frames: Int32Array;
  readonly #firstResidual: Float64Array;
  readonly #hasVaried: Uint8Array;

  constructor(fit: LeastSquares, firstMeterRow: number) {
    const rows = fit.target.length;
    this.#fit = fit;
    this.#firstRow = firstMeterRow;
    this.#kept = new Float64Array(rows).fill(Number.NaN);
    this.#frames = new Int32Array(rows);
    this.#firstResidual = new Float64Array(rows);
    this.#hasVaried = new Uint8Array(rows);
  }

  /** Takes the fit of one more frame. */
  note(): void {
    const { target, value } = this.#fit;
    const kept = this.#kept;
    const frames = this.#frames;
    for (let row = this.#firstRow; row < target.length; row++) {
      if (target[row] !== kept[row]) {
        if (!Number.isNaN(kept[row])) this.#hasVaried[row] = 1;
        kept[row] = target[row];
        frames[row] = 0;
        this.#firstResidual[row] = target[row] - value[row];
      }
      frames[row]++;
    }
  }

  hasVaried(row: number): boolean {
    return this.#hasVaried[row] === 1;
  }

  hasJustChanged(row: number): boolean {
    return this.#fit.target[row] !== this.#kept[row];
  }

  /** How far the fit has moved from a meter while its value stayed the same. 0 unless it is steady. */
  drift(row: number): number {
    const { target, value } = this.#fit;
    if (this.hasJustChanged(row) || this.#frames[row] + 1 < STEADY_FRAMES) return 0;
    return Math.abs(target[row] - value[row] - this.#firstResidual[row]);
  }
}
