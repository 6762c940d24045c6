import type { CycleReport } from '../../control/types.js';

const DAY_MS = 86_400_000;
const MOST_SAMPLES = 720;

export interface Sample {
  readonly timeMs: number;
  readonly lossesMw?: number;
  readonly optimisedLossesMw?: number;
  readonly lossesSavedMw?: number;
  readonly demandSavedMw?: number;
}

/** The last day in bounded memory: whenever the list fills, samples are kept further apart. */
export class Trend {
  #samples: Sample[] = [];
  #spacingMs = 0;

  get samples(): readonly Sample[] {
    return this.#samples;
  }

  add({ timeMs, present, after, saved }: CycleReport): void {
    const last = this.#samples.at(-1);
    if (last && timeMs < last.timeMs) {
      // The clock was set back, and a plot needs rising times.
      this.#samples = this.#samples.filter((sample) => sample.timeMs < timeMs);
    } else if (last && timeMs - last.timeMs < Math.max(this.#spacingMs, 1)) {
      return;
    }
    this.#samples.push({
      timeMs,
      lossesMw: present?.lossesMw,
      optimisedLossesMw: after?.lossesMw,
      lossesSavedMw: saved?.lossesMw,
      demandSavedMw: saved?.demandMw,
    });
    while (this.#samples[0].timeMs < timeMs - DAY_MS) this.#samples.shift();
    if (this.#samples.length > MOST_SAMPLES) this.#thin(timeMs);
  }

  #thin(nowMs: number): void {
    this.#spacingMs = (2 * (nowMs - this.#samples[0].timeMs)) / MOST_SAMPLES;
    let nextMs = -Infinity;
    this.#samples = this.#samples.filter(({ timeMs }) => {
      if (timeMs < nextMs) return false;
      nextMs = timeMs + this.#spacingMs;
      return true;
    });
  }
}
