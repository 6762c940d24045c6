/**
 * Seats networks in worker threads. A network stays in its thread, where its solver's warm start is.
 *
 * A thread for each of a hundred networks would cost a heap and a compilation each, so small networks share a few.
 * One that is large, slow, or has brought a thread down gets a thread to itself. If one is stuck in a shared thread,
 * it is the others that leave.
 */
import type { Logger } from 'pino';
import { InputError } from '../../errors.js';
import type { Answers, Reply, Request } from './protocol.js';
import { ControllerLost, Thread } from './thread.js';

/** For a job that is no cycle: reading a model, analysing it, drawing it. */
export const SLOW_JOB_LIMIT_MS = 300_000;

const TICK_MS = 100;
/**
 * A network is slow once this many cycles running have each taken this long, and this many times as long as is usual
 * in its thread. The last keeps a busy machine from making them all slow.
 */
const SLOW_CYCLES = 5;
const SLOW_CYCLE_MS = 50;
const SLOW_FACTOR = 5;
/**
 * How long a network may keep the others of its thread waiting: this many of their usual cycles, within these bounds.
 * Moving them costs their warm starts, which would only make a cold or busy machine slower.
 */
const STUCK_CYCLES = 20;
const LEAST_STUCK_MS = 1000;
const MOST_STUCK_MS = 5000;
/** Bounds the threads, and so the memory, that trouble can cost. */
const MOST_SET_APART = 8;

/** A network's place in the pool. */
export interface Seat {
  /** Rejects with ControllerLost if the request needs a controller that is gone, and with what the worker throws. */
  call<Type extends keyof Answers>(request: Request & { type: Type }, limitMs: number): Promise<Answers[Type]>;
  /** From now on the network has a thread to itself. */
  keepApart(): void;
  /** Moves a network that has proved slow. Call it when a new controller would miss nothing. */
  moveIfSlow(): void;
  /** Drops the controller. Starting one takes a place again. */
  leave(): void;
}

interface Occupant {
  readonly id: number;
  readonly network: string;
  isAlone: boolean;
  slowCycles: number;
  busyMs?: number;
  thread?: Thread;
}

export class WorkerPool {
  readonly #sharedThreads: number;
  readonly #log: Logger;
  readonly #threads = new Map<Thread, Set<Occupant>>();
  readonly #ticker = setInterval(() => this.#watch(), TICK_MS).unref();
  #seats = 0;
  #setApart = 0;
  #isClosed = false;

  constructor(sharedThreads: number, log: Logger) {
    this.#sharedThreads = sharedThreads;
    this.#log = log;
  }

  seat(network: string): Seat {
    const occupant: Occupant = { id: this.#seats++, network, isAlone: false, slowCycles: 0 };
    return {
      call: (request, limitMs) => this.#call(occupant, request, limitMs) as Promise<never>,
      keepApart: () => {
        occupant.isAlone = true;
        if (this.#sharesThread(occupant)) this.#unseat(occupant, 'it was moved to its own worker');
      },
      moveIfSlow: () => {
        if (occupant.slowCycles < SLOW_CYCLES || !this.#sharesThread(occupant)) return;
        if (this.#putApart(occupant, 'its cycles are slow')) this.#unseat(occupant, 'it was moved to its own worker');
      },
      leave: () => this.#unseat(occupant, 'the network was stopped'),
    };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#ticker);
    const threads = [...this.#threads.keys()];
    for (const thread of threads) this.#forget(thread);
    await Promise.all(threads.map((thread) => thread.end()));
  }

  async #call(occupant: Occupant, request: Request, limitMs: number): Promise<Answers[keyof Answers]> {
    const isOpening = request.type === 'load' || request.type === 'start';
    if (isOpening && !occupant.thread && !this.#isClosed) this.#place(occupant);
    const { thread, id: seat } = occupant;
    if (!thread) throw new ControllerLost('it was moved to another worker', false);
    const reply = await new Promise<Reply>((resolve, reject) => {
      thread.submit({ envelope: { seat, request }, limitMs, resolve, reject });
    });
    if ('failure' in reply) {
      if (reply.isBadInput) throw new InputError(reply.failure);
      this.#log.error({ network: occupant.network, stack: reply.stack }, `a fault in the program: ${reply.failure}`);
      throw new ControllerLost(`the worker failed: ${reply.failure}`, true);
    }
    if ('cycle' in reply && reply.cycle.report.solve) this.#time(occupant, reply.cycle.busyMs);
    return reply;
  }

  #time(occupant: Occupant, busyMs: number): void {
    const isSlow = busyMs > SLOW_CYCLE_MS && busyMs > SLOW_FACTOR * this.#usualMsBeside(occupant);
    occupant.busyMs = busyMs;
    occupant.slowCycles = isSlow ? occupant.slowCycles + 1 : 0;
  }

  /** The median of the last solving cycles of the thread's other networks. */
  #usualMsBeside(occupant: Occupant): number {
    const others = occupant.thread ? this.#occupantsOf(occupant.thread).filter((other) => other !== occupant) : [];
    const times = others.flatMap(({ busyMs }) => busyMs ?? []).sort((a, b) => a - b);
    return times[(times.length - 1) >> 1] ?? Infinity;
  }

  #place(occupant: Occupant): void {
    const shared = [...this.#threads].filter(([, occupants]) => ![...occupants].some((other) => other.isAlone));
    const needsThread = occupant.isAlone || shared.length < this.#sharedThreads;
    occupant.thread = needsThread ? this.#spawn() : shared.sort(([, a], [, b]) => a.size - b.size)[0][0];
    this.#threads.get(occupant.thread)?.add(occupant);
  }

  #spawn(): Thread {
    const thread = new Thread((cause, seat) => {
      const culprit = this.#occupantsOf(thread).find(({ id }) => id === seat);
      this.#log.error({ network: culprit?.network }, `a worker ${cause}; it will be replaced`);
      if (culprit && this.#sharesThread(culprit)) this.#putApart(culprit, 'it brought a shared worker down');
      this.#forget(thread);
    });
    this.#threads.set(thread, new Set());
    return thread;
  }

  #watch(): void {
    for (const thread of [...this.#threads.keys()]) {
      thread.tick(TICK_MS);
      const { seat, forMs = 0 } = thread.blocker() ?? {};
      const blocker = forMs > LEAST_STUCK_MS && this.#occupantsOf(thread).find(({ id }) => id === seat);
      if (!blocker || forMs <= Math.min(MOST_STUCK_MS, STUCK_CYCLES * this.#usualMsBeside(blocker))) continue;
      if (!this.#putApart(blocker, 'it keeps other networks waiting')) continue;
      for (const other of this.#occupantsOf(thread)) {
        if (other !== blocker) this.#unseat(other, `its worker was left to ${blocker.network}`);
      }
    }
  }

  #putApart(occupant: Occupant, reason: string): boolean {
    if (this.#setApart >= MOST_SET_APART) return false;
    this.#setApart++;
    occupant.isAlone = true;
    this.#log.warn({ network: occupant.network }, `the network gets a worker to itself: ${reason}`);
    return true;
  }

  #unseat(occupant: Occupant, cause: string): void {
    const { thread } = occupant;
    if (!thread) return;
    occupant.thread = undefined;
    this.#threads.get(thread)?.delete(occupant);
    thread.dismiss(occupant.id, cause);
    if (this.#occupantsOf(thread).length > 0) return;
    this.#forget(thread);
    void thread.end();
  }

  #forget(thread: Thread): void {
    for (const occupant of this.#occupantsOf(thread)) occupant.thread = undefined;
    this.#threads.delete(thread);
  }

  #sharesThread({ thread }: Occupant): boolean {
    return thread !== undefined && this.#occupantsOf(thread).length > 1;
  }

  #occupantsOf(thread: Thread): Occupant[] {
    return [...(this.#threads.get(thread) ?? [])];
  }
}
