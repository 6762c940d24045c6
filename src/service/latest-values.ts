/**
 * The newest value of each point, and which of them the controller has yet to see. Frames that outrun the cycles merge
 * here, point by point: nothing queues, no point is lost, and the memory taken is bounded by the model.
 */
import type { Frame, Reading } from '../bus/frame.js';
import { formatTime } from '../bus/time.js';
import type { RefusedValue } from '../control/types.js';
import { canHold, type Point, type PointTable } from '../network/points.js';

interface Slot {
  /** The point's name as a JSON key, with its colon. */
  readonly key: string;
  value: number | boolean;
  quality: Reading['quality'];
  accuracy: number | undefined;
  timeMs: number;
  isNew: boolean;
  /** A report of bad quality that is newer than `value`. It says not to trust the value, and does not replace it. */
  badAtMs: number;
  isBadNew: boolean;
}

export class LatestValues {
  readonly #points: PointTable;
  readonly #slots = new Map<Point, Slot>();
  #newestMs = -Infinity;
  #hasNews = false;

  constructor(points: PointTable) {
    this.#points = points;
  }

  get hasNews(): boolean {
    return this.#hasNews;
  }

  /** Returns the values that it did not take. Those dated after `horizonMs` are in the future. */
  add({ timeMs, readings, isSpoilt }: Frame, horizonMs: number): RefusedValue[] {
    if (timeMs > horizonMs) return readings.map(({ point }) => ({ point, cause: 'future' }));
    const refused: RefusedValue[] = [];
    for (const reading of readings) {
      const ownMs = reading.timeMs ?? timeMs;
      const cause = ownMs > horizonMs ? 'future' : this.#take(reading, ownMs);
      if (cause) refused.push({ point: reading.point, cause });
    }
    // An empty frame says that nothing has changed.
    if (readings.length === 0 ? !isSpoilt && timeMs > this.#newestMs : refused.length < readings.length) {
      this.#newestMs = Math.max(this.#newestMs, timeMs);
      this.#hasNews = true;
    }
    return refused;
  }

  /** What has come since the last call, as `frame` Steps in JSON. */
  takeNews(nowMs: number): string[] {
    if (!this.#hasNews) return [];
    const steps = this.#steps(nowMs, false);
    this.#hasNews = false;
    for (const slot of this.#slots.values()) slot.isNew = slot.isBadNew = false;
    return steps;
  }

  /** All that is known, for a controller that starts in mid-run. */
  everything(nowMs: number): string[] {
    return this.#newestMs === -Infinity ? [] : this.#steps(nowMs, true);
  }

  #take({ point: name, value, quality, accuracy }: Reading, timeMs: number): RefusedValue['cause'] | undefined {
    const resolved = this.#points.resolve(name);
    if (!resolved) return 'unknown_point';
    const { point, scale } = resolved;
    const scaled = typeof value === 'number' ? value * scale : value;
    if (quality !== 'bad' && !canHold(point, scaled)) return 'wrong_type';
    const slot = this.#slots.get(point) ?? this.#addSlot(point);
    if (timeMs <= slot.timeMs || timeMs <= slot.badAtMs) return 'old';
    if (quality === 'bad') {
      slot.badAtMs = timeMs;
      slot.isBadNew = true;
      return undefined;
    }
    slot.value = scaled;
    slot.quality = quality;
    slot.accuracy = accuracy === undefined ? undefined : accuracy * scale;
    slot.timeMs = timeMs;
    slot.isNew = true;
    return undefined;
  }

  #addSlot(point: Point): Slot {
    const slot: Slot = {
      key: `${JSON.stringify(point.name)}:`,
      value: 0,
      quality: 'good',
      accuracy: undefined,
      timeMs: -Infinity,
      isNew: false,
      badAtMs: -Infinity,
      isBadNew: false,
    };
    this.#slots.set(point, slot);
    return slot;
  }

  /** Written by hand, since an object of a thousand keys costs more to build than to print. */
  #steps(nowMs: number, isAll: boolean): string[] {
    const values: string[] = [];
    const laterBad: string[] = [];
    for (const slot of this.#slots.values()) {
      const hasValue = isAll ? slot.timeMs > -Infinity : slot.isNew;
      if (hasValue) values.push(slot.key + this.#valueText(slot));
      if (slot.badAtMs > slot.timeMs && (isAll || slot.isBadNew)) {
        (hasValue ? laterBad : values).push(`${slot.key}{"value":null,"quality":"bad","timeMs":${slot.badAtMs}}`);
      }
    }
    const head = `{"type":"frame","time":"${formatTime(nowMs)}","frame_time":"${formatTime(this.#newestMs)}"`;
    return (laterBad.length > 0 ? [values, laterBad] : [values]).map((list) => `${head},"values":{${list.join()}}}`);
  }

  #valueText({ value, quality, accuracy, timeMs }: Slot): string {
    if (quality === 'good' && accuracy === undefined && timeMs === this.#newestMs) return String(value);
    return JSON.stringify({ value, quality: quality === 'good' ? undefined : quality, accuracy, timeMs });
  }
}
