/** The latest value of each point, with its time and quality. */
import type { Point } from '../network/points.js';

export type Quality = 'good' | 'uncertain' | 'bad';

/** One value as it arrives, in its point's own unit. */
export interface Sample {
  readonly point: Point;
  readonly value: number | boolean;
  /** `good` by default. */
  readonly quality?: Quality;
  /** The standard deviation of its error, in the point's unit. */
  readonly accuracy?: number;
  /** Its own time, where that is not its frame's. */
  readonly timeMs?: number;
}

export interface Reading {
  readonly point: Point;
  /** The last value that was not of bad quality, with 1 and 0 for states. NaN if there has been none. */
  readonly value: number;
  /** The time and quality of the latest sample. */
  readonly timeMs: number;
  readonly quality: Quality;
  readonly accuracy: number | undefined;
  /** When `value` was first seen in its present run of equal values. */
  readonly changedMs: number;
}

/** How many of a frame's samples were taken, and how many were refused for each cause. */
export interface Intake {
  taken: number;
  old: number;
  repeated: number;
  future: number;
  /** Not a finite number. */
  invalid: number;
}

type Slot = { -readonly [Key in keyof Reading]: Reading[Key] };

export const DEFAULT_CLOCK_SKEW_MS = 5000;

export class Readings {
  readonly #slots = new Map<string, Slot>();
  /** Spares the look-up by name for the points that made the slots. */
  readonly #slotOf = new Map<Point, Slot>();
  readonly #inOrderOfArrival: Slot[] = [];
  readonly #clockSkewMs: number;
  #newestMs = -Infinity;
  #repeatsValues = false;

  /** A time up to `clockSkewMs` ahead of ours is not yet in the future. */
  constructor(clockSkewMs = DEFAULT_CLOCK_SKEW_MS) {
    this.#clockSkewMs = clockSkewMs;
  }

  /** Each point that has been reported, in the order of first arrival. The list only grows. */
  get all(): readonly Reading[] {
    return this.#inOrderOfArrival;
  }

  /** The time of the newest frame, or −Infinity before the first. */
  get newestMs(): number {
    return this.#newestMs;
  }

  /** True once two frames running held the same value of a point: the plant does not send changes alone. */
  get repeatsValues(): boolean {
    return this.#repeatsValues;
  }

  /** By the point's own spelling. The reading changes in place as samples arrive. */
  get(pointName: string): Reading | undefined {
    return this.#slots.get(pointName);
  }

  /** Takes a frame of time `frameMs` that arrives at `nowMs`. An empty frame says that nothing has changed. */
  take(samples: Iterable<Sample>, frameMs: number, nowMs: number): Intake {
    const intake: Intake = { taken: 0, old: 0, repeated: 0, future: 0, invalid: 0 };
    const latestMs = nowMs + this.#clockSkewMs;
    for (const sample of samples) {
      const timeMs = sample.timeMs ?? frameMs;
      intake[timeMs <= latestMs ? this.#record(sample, timeMs) : 'future']++;
    }
    const isRefused = intake.taken === 0 && intake.old + intake.repeated + intake.future + intake.invalid > 0;
    if (!isRefused && frameMs <= latestMs) this.#newestMs = Math.max(this.#newestMs, frameMs);
    return intake;
  }

  #record({ point, value: given, quality = 'good', accuracy }: Sample, timeMs: number): keyof Intake {
    const value = Number(given);
    if (quality !== 'bad' && !Number.isFinite(value)) return 'invalid';
    const slot = this.#slotOf.get(point) ?? this.#find(point);
    if (timeMs < slot.timeMs) return 'old';
    if (timeMs === slot.timeMs) return 'repeated';
    if (quality !== 'bad') {
      if (value !== slot.value) slot.changedMs = timeMs;
      else if (slot.timeMs === this.#newestMs && slot.quality === quality) this.#repeatsValues = true;
      slot.value = value;
    }
    slot.timeMs = timeMs;
    slot.quality = quality;
    slot.accuracy = accuracy;
    return 'taken';
  }

  #find(point: Point): Slot {
    const known = this.#slots.get(point.name);
    if (known) return known;
    const slot: Slot = {
      point,
      value: Number.NaN,
      timeMs: -Infinity,
      quality: 'bad',
      accuracy: undefined,
      changedMs: -Infinity,
    };
    this.#slots.set(point.name, slot);
    this.#slotOf.set(point, slot);
    this.#inOrderOfArrival.push(slot);
    return slot;
  }
}
