/** Waits for the controller's answer to a frame, so that simulated time stands still while it thinks. */
import { filter, firstValueFrom, fromEvent, merge, Subject, timer } from 'rxjs';
import type { StatusMessage } from '../src/bus/messages.js';
import type { PlantLink } from '../src/bus/plant-link.js';
import { parseTime } from '../src/bus/time.js';

/** A frame sent before the controller listened is lost, so it is sent again this often. */
const RESEND_MS = 2000;

export type Answer = 'answered' | 'unanswered' | 'stopped';

export class LockStep {
  readonly #changes = new Subject<void>();
  readonly #signal: AbortSignal;
  readonly #patienceMs: number;
  #status?: StatusMessage;
  #setpointsBasedOnMs = -Infinity;
  #isConnected = false;
  /** Rises whenever a controller appears that may have missed the frame. */
  #arrivals = 0;

  constructor(link: PlantLink, patienceMs: number, signal: AbortSignal) {
    this.#patienceMs = patienceMs;
    this.#signal = signal;
    link.events$.pipe(filter(({ type }) => type !== 'warning')).subscribe(({ type }) => {
      this.#isConnected = type === 'connected';
      this.#changes.next();
    });
    link.status$.subscribe((status) => {
      if (status.state !== 'offline' && !this.#hasController) this.#arrivals++;
      this.#status = status;
      this.#changes.next();
    });
    link.setpoints$.subscribe(({ based_on, time }) => {
      this.#setpointsBasedOnMs = parseTime(based_on ?? time) ?? -Infinity;
      this.#changes.next();
    });
  }

  /** The time of the newest frame that the controller has used. */
  get controllerMs(): number {
    return (this.#hasController ? parseTime(this.#status?.based_on ?? '') : undefined) ?? -Infinity;
  }

  /** Waits for ever while there is no controller, and for `patienceMs` where there is one. */
  async exchange(frameMs: number, send: () => void, onWaiting: () => void): Promise<Answer> {
    let sent = { atMs: -Infinity, arrivals: this.#arrivals };
    let deadlineMs = Infinity;
    while (!this.#signal.aborted) {
      const nowMs = performance.now();
      if (sent.atMs > -Infinity && this.#isAnswered(frameMs)) return 'answered';
      deadlineMs = this.#hasController ? Math.min(deadlineMs, nowMs + this.#patienceMs) : Infinity;
      if (nowMs >= deadlineMs) return 'unanswered';
      const isOverdue = nowMs >= sent.atMs + RESEND_MS;
      if (isOverdue && sent.atMs > -Infinity && !this.#hasController) onWaiting();
      if (isOverdue || sent.arrivals !== this.#arrivals) {
        send();
        sent = { atMs: nowMs, arrivals: this.#arrivals };
      }
      const wakeMs = Math.min(deadlineMs, sent.atMs + RESEND_MS) - nowMs;
      await firstValueFrom(merge(this.#changes, timer(wakeMs), fromEvent(this.#signal, 'abort')));
    }
    return 'stopped';
  }

  get #hasController(): boolean {
    return this.#isConnected && this.#status !== undefined && this.#status.state !== 'offline';
  }

  /** Status and setpoints travel on separate topics, so either may come first. */
  #isAnswered(frameMs: number): boolean {
    if (this.controllerMs !== frameMs) return this.controllerMs > frameMs;
    return this.#status?.state !== 'controlling' || this.#setpointsBasedOnMs >= frameMs;
  }
}
