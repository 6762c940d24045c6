/** What the rules remember of one device. All of it outlives a restart. */
import type { DurableDevice } from './types.js';

const DAY_MS = 86_400_000;

type Fields = Omit<DurableDevice, 'operations'>;

export class DeviceMemory {
  #stored: DurableDevice;
  readonly #onChange: () => void;

  constructor(stored: DurableDevice, onChange: () => void) {
    this.#stored = stored;
    this.#onChange = onChange;
  }

  /** Never changed in place, and without undefined fields. */
  get stored(): DurableDevice {
    return this.#stored;
  }

  set<Key extends keyof Fields>(key: Key, value: Fields[Key]): void {
    if (this.#stored[key] !== value) this.#replace(key, value);
  }

  /** In the 24 hours up to `nowMs`, both ends included. */
  operationsAt(nowMs: number): number {
    let sum = 0;
    for (const [timeMs, count] of this.#stored.operations ?? []) if (timeMs >= nowMs - DAY_MS) sum += count;
    return sum;
  }

  /** When the oldest of the operations that count at `nowMs` stops doing so. */
  nextReliefMs(nowMs: number): number | undefined {
    const oldest = this.#stored.operations?.find(([timeMs]) => timeMs >= nowMs - DAY_MS);
    return oldest && oldest[0] + DAY_MS;
  }

  addOperations(count: number, nowMs: number): void {
    const recent = (this.#stored.operations ?? []).filter(([timeMs]) => timeMs >= nowMs - DAY_MS);
    this.#replace('operations', [...recent, [nowMs, count]]);
  }

  /** Dates the latest move from when it was seen, so that it counts for a full day after it was made. */
  redateLastMove(nowMs: number): void {
    const operations = this.#stored.operations ?? [];
    const last = operations.at(-1);
    if (last) this.#replace('operations', operations.with(-1, [nowMs, last[1]]));
  }

  /** Takes back steps of the latest move that were never made. */
  refundOperations(count: number): void {
    const operations = this.#stored.operations ?? [];
    const last = operations.at(-1);
    if (!last || count <= 0) return;
    this.#replace('operations', [
      ...operations.slice(0, -1),
      ...(last[1] > count ? [[last[0], last[1] - count] as const] : []),
    ]);
  }

  /** After the clock has been set back, what lies in the future happened no later than now. */
  rewindTo(nowMs: number, { retryAfterMs, respectForMs }: { retryAfterMs: number; respectForMs: number }): void {
    const cap = (key: `${string}Ms` & keyof Fields, latestMs: number): void => {
      if ((this.#stored[key] ?? -Infinity) > latestMs) this.set(key, latestMs);
    };
    cap('movedAtMs', nowMs);
    cap('openedAtMs', nowMs);
    cap('unresponsiveUntilMs', nowMs + retryAfterMs);
    cap('overriddenUntilMs', nowMs + respectForMs);
    const { operations = [] } = this.#stored;
    if (operations.every(([timeMs]) => timeMs <= nowMs)) return;
    this.#replace(
      'operations',
      operations.map(([timeMs, count]) => [Math.min(timeMs, nowMs), count] as const),
    );
  }

  #replace<Key extends keyof DurableDevice>(key: Key, value: DurableDevice[Key]): void {
    const { [key]: _, ...others } = this.#stored;
    this.#stored = value === undefined ? others : { ...others, [key]: value };
    this.#onChange();
  }
}
