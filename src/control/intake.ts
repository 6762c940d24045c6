/** Takes frames into the store of readings, and tells when they have stopped coming. */
import { DEFAULT_CLOCK_SKEW_MS, Readings, type Sample } from '../estimation/readings.js';
import { canHold, type PointTable } from '../network/points.js';
import type { Frame, FrameReceipt, QualifiedValue, RefusedValue } from './types.js';

const GAPS_KEPT = 8;
const STALE_AFTER_GAPS = 3;
const SHORTEST_STALE_MS = 10_000;
/** Until a second frame has shown the plant's pace. */
const FIRST_STALE_MS = 180_000;

export class Intake {
  readonly readings = new Readings();
  readonly #table: PointTable;
  readonly #staleAfterMs: number | undefined;
  readonly #gapsMs: number[] = [];
  #seenMs = -Infinity;
  #hasNewValues = false;

  constructor(table: PointTable, staleAfterMs?: number) {
    this.#table = table;
    this.#staleAfterMs = staleAfterMs;
  }

  take({ timeMs, values }: Frame, nowMs: number): FrameReceipt {
    const samples: Sample[] = [];
    const refused: RefusedValue[] = [];
    for (const point in values) {
      const sample = this.#sampleOf(point, values[point], timeMs, nowMs);
      if (typeof sample === 'string') refused.push({ point, cause: sample });
      else samples.push(sample);
    }
    // A frame of which nothing can be used is no sign of life, as an empty one is.
    if (samples.length === 0 && refused.length > 0) return { accepted: 0, refused };
    const { taken } = this.readings.take(samples, timeMs, nowMs);
    this.#hasNewValues ||= taken > 0;
    return { accepted: taken, refused };
  }

  /** Call it once a cycle. True if anything has arrived since the last call. */
  collect(): boolean {
    const { newestMs } = this.readings;
    const isNew = this.#hasNewValues || newestMs > this.#seenMs;
    if (newestMs > this.#seenMs && this.#seenMs > -Infinity) this.#gapsMs.push(newestMs - this.#seenMs);
    if (this.#gapsMs.length > GAPS_KEPT) this.#gapsMs.shift();
    this.#seenMs = newestMs;
    this.#hasNewValues = false;
    return isNew;
  }

  get staleAfterMs(): number {
    return this.#staleAfterMs ?? this.outageMs ?? FIRST_STALE_MS;
  }

  /** A longer gap is out of the plant's pace. The usual one is the second longest of late: frames may come in bursts. */
  get outageMs(): number | undefined {
    const [longestMs, usualMs = longestMs] = this.#gapsMs.toSorted((a, b) => b - a);
    return usualMs === undefined ? undefined : Math.max(SHORTEST_STALE_MS, STALE_AFTER_GAPS * usualMs);
  }

  #sampleOf(
    name: string,
    given: Frame['values'][string],
    frameMs: number,
    nowMs: number,
  ): Sample | RefusedValue['cause'] {
    const resolved = this.#table.resolve(name);
    if (!resolved) return 'unknown_point';
    const { point, scale } = resolved;
    const qualified: QualifiedValue = typeof given === 'object' && given !== null ? given : { value: given };
    const { value, quality, accuracy, timeMs = frameMs } = qualified;
    if (!canHold(point, value) && quality !== 'bad') return 'wrong_type';
    if (!(timeMs <= nowMs + DEFAULT_CLOCK_SKEW_MS)) return 'future';
    if (timeMs <= (this.readings.get(point.name)?.timeMs ?? -Infinity)) return 'old';
    return { point, value: Number(value) * scale, quality, timeMs, accuracy: accuracy && accuracy * scale };
  }
}
