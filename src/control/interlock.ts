/** Whether the controller may act: the faults that hold it, and the good cycles that release it. */
import type { Alarm, AlarmCode, OutsideFault } from './types.js';

const LASTING: readonly AlarmCode[] = ['bus_lost', 'store_failed'];

export class Interlock {
  readonly #cyclesToResume: number;
  /** Faults that stand until they are cleared from outside. */
  readonly #standing = new Map<AlarmCode, Alarm>();
  /** The latest cause of the hold. It stays on show until control resumes. */
  #cause?: Alarm;
  #goodCycles = 0;

  constructor(cyclesToResume = 3) {
    this.#cyclesToResume = cyclesToResume;
  }

  get isHolding(): boolean {
    return this.#cause !== undefined || this.#standing.size > 0;
  }

  get alarms(): Alarm[] {
    if (!this.#cause) return [...this.#standing.values()];
    const progress = ` (resuming: ${this.#goodCycles} of ${this.#cyclesToResume} good cycles)`;
    return [
      ...this.#standing.values(),
      { ...this.#cause, message: this.#cause.message + (this.#goodCycles > 0 ? progress : '') },
    ];
  }

  trip(alarm: Alarm): void {
    if (LASTING.includes(alarm.code)) this.#standing.set(alarm.code, alarm);
    else this.#cause = alarm;
    this.#goodCycles = 0;
  }

  /** With `hasRun` false nothing was interrupted, so there is nothing to resume. */
  clear(code: OutsideFault, hasRun: boolean): void {
    const alarm = this.#standing.get(code);
    this.#standing.delete(code);
    if (alarm && hasRun) this.#cause ??= { code, message: `${alarm.message} (now over)` };
  }

  noteGoodCycle(): void {
    if (!this.#cause || this.#standing.size > 0 || ++this.#goodCycles < this.#cyclesToResume) return;
    this.#cause = undefined;
    this.#goodCycles = 0;
  }
}
