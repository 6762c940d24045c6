/** What time it is for a network, and when its next cycle is due. */
import { defer, filter, type Observable, of, race, Subject, startWith, switchMap, take, timer } from 'rxjs';

export interface Clock {
  now(): number;
  /** Values dated after this are in the future. */
  horizon(): number;
  /** Told of each frame, with whether there are now values that no cycle has seen. */
  onFrame(timeMs: number, hasNews: boolean): void;
  /** Emits when a cycle is due, which may be at once. Subscribe anew for each cycle. */
  readonly due$: Observable<unknown>;
  /** Returns the time of the cycle. */
  startCycle(): number;
  /** The frame time that a status answers, where someone in lock step waits for it. */
  readonly answersMs?: number;
}

export interface WallClockOptions {
  readonly intervalMs: number;
  /** With no frames, the time between two heartbeats. They are also how stale data is noticed. */
  readonly heartbeatMs: number;
  readonly skewMs: number;
}

/**
 * The share of an interval by which a lone frame may come early. Without it, a plant that sends one frame an interval
 * would see its answers slip later with every jitter, and never catch up.
 */
const EARLY_SHARE = 0.05;

/** A frame starts a cycle as soon as the last one began an interval ago. Heartbeats never make a frame wait. */
export class WallClock implements Clock {
  readonly #options: WallClockOptions;
  readonly #news$ = new Subject<void>();
  #waitingFrames = 0;
  // These two are by `performance.now`, which a change of the system's time leaves alone.
  #solvedAtMs = -Infinity;
  #beatAtMs = performance.now();

  constructor(options: WallClockOptions) {
    this.#options = options;
  }

  readonly due$: Observable<unknown> = defer(() => {
    const { intervalMs, heartbeatMs } = this.#options;
    const news$ = this.#waitingFrames > 0 ? of(undefined) : this.#news$.pipe(take(1));
    const turn$ = at(this.#solvedAtMs + (1 - EARLY_SHARE) * intervalMs).pipe(
      switchMap(() => (this.#waitingFrames > 1 ? at(this.#solvedAtMs + intervalMs) : of(undefined))),
    );
    return race(news$.pipe(switchMap(() => turn$)), at(this.#beatAtMs + heartbeatMs));
  });

  now(): number {
    return Date.now();
  }

  horizon(): number {
    return Date.now() + this.#options.skewMs;
  }

  onFrame(_timeMs: number, hasNews: boolean): void {
    if (!hasNews) return;
    this.#waitingFrames++;
    this.#news$.next();
  }

  startCycle(): number {
    this.#beatAtMs = performance.now();
    if (this.#waitingFrames > 0) this.#solvedAtMs = this.#beatAtMs;
    this.#waitingFrames = 0;
    return Date.now();
  }
}

/** Time is that of the newest frame, and stands still between frames. */
export class StreamClock implements Clock {
  readonly #intervalMs: number;
  readonly #frames$ = new Subject<void>();
  #nowMs = -Infinity;
  answersMs: number | undefined;

  constructor(intervalMs: number) {
    this.#intervalMs = Math.max(intervalMs, 1);
  }

  readonly due$: Observable<unknown> = this.#frames$.pipe(
    startWith(undefined),
    filter(() => this.isDue),
  );

  get isDue(): boolean {
    return this.#nowMs - (this.answersMs ?? -Infinity) >= this.#intervalMs;
  }

  now(): number {
    return Math.max(this.#nowMs, 0);
  }

  horizon(): number {
    return Infinity;
  }

  onFrame(timeMs: number): void {
    this.#nowMs = Math.max(this.#nowMs, timeMs);
    this.#frames$.next();
  }

  startCycle(): number {
    this.answersMs = this.#nowMs;
    return this.#nowMs;
  }
}

/** Emits at a moment of `performance.now`, and never before it, as a bare timer may. */
function at(momentMs: number): Observable<unknown> {
  return defer(() => {
    const waitMs = Math.min(Math.ceil(momentMs - performance.now()), 2 ** 30);
    return waitMs > 0 ? timer(waitMs).pipe(switchMap(() => at(momentMs))) : of(undefined);
  });
}
