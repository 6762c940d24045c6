/** The share of each new frame in a filtered value. */
const GAIN = 0.25;

/** Smooths noise out of some values over the frames, but never trails them by more than noise could explain. */
export class LagFilter {
  readonly #maxLag: number;
  readonly #filtered: Float64Array;
  #frames = 0;

  constructor(size: number, maxLag: number) {
    this.#maxLag = maxLag;
    this.#filtered = new Float64Array(size);
  }

  forget(): void {
    this.#frames = 0;
  }

  /** Replaces the latest values by the filtered ones. A frame that has been seen before adds no weight to them. */
  apply(latest: Float64Array, isNewFrame: boolean): void {
    const filtered = this.#filtered;
    const gain = isNewFrame || this.#frames === 0 ? Math.max(GAIN, 1 / ++this.#frames) : 0;
    for (let k = 0; k < filtered.length; k++) {
      const lag = (1 - gain) * (filtered[k] - latest[k]);
      latest[k] = filtered[k] = latest[k] + Math.max(-this.#maxLag, Math.min(this.#maxLag, lag));
    }
  }
}
