/** What a controller must be told besides measurements: faults around it, and operators' actions. */
import { filter, type Observable, Subject, startWith } from 'rxjs';
import { formatTime } from '../bus/time.js';
import type { OperatorAction, OutsideEvent, OutsideFault } from '../control/types.js';
import type { Requester } from './http/backend.js';
import type { Step } from './steps.js';

export interface Letter {
  readonly step: Step;
  /** Tells the operator that the action is in force and stored, or why not. */
  readonly settle?: (problem?: string) => void;
}

const CLOSED = 'This process has stopped leading the network. Check its state.';

export class Inbox {
  readonly #now: () => number;
  readonly #posted$ = new Subject<void>();
  readonly #lasting = new Map<OutsideFault, Step>();
  readonly #unsettled = new Set<(problem?: string) => void>();
  #letters: Letter[] = [];
  #isClosed = false;

  constructor(now: () => number) {
    this.#now = now;
  }

  /** Emits while something waits, which may be at once. */
  readonly waiting$: Observable<unknown> = this.#posted$.pipe(
    startWith(undefined),
    filter(() => this.#letters.length > 0),
  );

  /** True if the controller has yet to hear of a fault, so that its last decision no longer stands. */
  get hasFault(): boolean {
    return this.#letters.some(({ step }) => step.type === 'event' && step.event.type === 'fault');
  }

  get hasAction(): boolean {
    return this.#letters.some(({ step }) => step.type === 'action');
  }

  /** The faults that have been raised and not cleared. */
  get lasting(): Step[] {
    return [...this.#lasting.values()];
  }

  tell(event: OutsideEvent): void {
    this.#post({ step: this.#stepOf(event) });
  }

  /** A fault that lasts until `clear`. Raising it again does nothing. */
  raise(code: OutsideFault, message: string): void {
    if (this.#lasting.has(code)) return;
    const step = this.#stepOf({ type: 'fault', code, message });
    this.#lasting.set(code, step);
    this.#post({ step });
  }

  clear(code: OutsideFault): void {
    if (this.#lasting.delete(code)) this.tell({ type: 'cleared', code });
  }

  act(action: OperatorAction, requester: Requester): Promise<void> {
    if (this.#isClosed) return Promise.reject(new Error(CLOSED));
    const by = { ...requester, wall_time: formatTime(Date.now()) };
    return new Promise((resolve, reject) => {
      const settle = (problem?: string): void => {
        this.#unsettled.delete(settle);
        if (problem === undefined) resolve();
        else reject(new Error(problem));
      };
      this.#unsettled.add(settle);
      this.#post({ step: { type: 'action', time: formatTime(this.#now()), action, by }, settle });
    });
  }

  take(): Letter[] {
    const letters = this.#letters;
    this.#letters = [];
    return letters;
  }

  /** Turns away the operators who still wait, and those who come later. */
  close(): void {
    this.#isClosed = true;
    for (const settle of this.#unsettled) settle(CLOSED);
  }

  #stepOf(event: OutsideEvent): Step {
    return { type: 'event', time: formatTime(this.#now()), event };
  }

  #post(letter: Letter): void {
    // A fault or a change of mode ends the open orders, after which their steps could not be given back to the budgets.
    const isFirst = letter.step.type === 'event' && letter.step.event.type === 'unsent';
    if (isFirst) this.#letters.unshift(letter);
    else this.#letters.push(letter);
    this.#posted$.next();
  }
}
