/** One worker thread. It is given one job at a time, so that a crash or a hang is known to be one network's doing. */
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../errors.js';
import { packagePath } from '../../package-path.js';
import type { Envelope, Reply } from './protocol.js';

export interface Job {
  readonly envelope: Envelope;
  /** How long it may run before the thread counts as hung. */
  readonly limitMs: number;
  resolve(reply: Reply): void;
  reject(error: ControllerLost): void;
}

/** A network's controller is gone, and must be started again. */
export class ControllerLost extends Error {
  override readonly name = 'ControllerLost';
  /** False if the network only shared a thread with the one at fault, or was moved. */
  readonly isAtFault: boolean;

  constructor(message: string, isAtFault: boolean) {
    super(message);
    this.isAtFault = isAtFault;
  }
}

/** True if the controller is gone through no fault of its own, so that nothing speaks against a new one. */
export function isMove(error: unknown): boolean {
  return error instanceof ControllerLost && !error.isAtFault;
}

export class Thread {
  readonly #worker: Worker;
  readonly #onDeath: (cause: string, culprit: number | undefined) => void;
  #waiting: Job[] = [];
  #running: Job | undefined;
  #runningMs = 0;
  #isReady = false;
  #isEnded = false;

  constructor(onDeath: (cause: string, culprit: number | undefined) => void) {
    this.#onDeath = onDeath;
    // Not all the flags of a program that embeds us are allowed in a worker.
    this.#worker = new Worker(packagePath('dist/src/service/workers/main.js'), { execArgv: [] });
    this.#worker.on('message', (reply: Reply | 'ready') => this.#receive(reply));
    this.#worker.on('error', (error) => this.#die(`crashed: ${messageOf(error)}`));
    this.#worker.on('exit', (code) => this.#die(`crashed: it ended with status ${code}`));
  }

  submit(job: Job): void {
    this.#waiting.push(job);
    this.#advance();
  }

  /**
   * Ages the running job. Time is counted in ticks and not read from a clock, so that a pause of the whole process
   * is not taken for a hang.
   */
  tick(elapsedMs: number): void {
    if (!this.#running) return;
    this.#runningMs += elapsedMs;
    if (this.#runningMs > this.#running.limitMs) this.#die(`hung: no answer in ${this.#running.limitMs / 1000} s`);
  }

  /** The seat whose job runs while another seat's waits, and for how long it has run. */
  blocker(): { seat: number; forMs: number } | undefined {
    const seat = this.#running?.envelope.seat;
    const isBlocking = seat !== undefined && this.#waiting.some((job) => job.envelope.seat !== seat);
    return isBlocking ? { seat, forMs: this.#runningMs } : undefined;
  }

  /** Turns away a seat's jobs, and frees its controller. One that is running ends unheard. */
  dismiss(seat: number, cause: string): void {
    const dismissed = this.#waiting.filter((job) => job.envelope.seat === seat);
    this.#waiting = this.#waiting.filter((job) => job.envelope.seat !== seat);
    if (this.#running?.envelope.seat === seat) dismissed.push(this.#running);
    for (const job of dismissed) job.reject(new ControllerLost(cause, false));
    this.#worker.postMessage({ seat, request: { type: 'drop' } } satisfies Envelope);
  }

  async end(): Promise<void> {
    this.#abandon('the worker was stopped', undefined);
    await this.#worker.terminate();
  }

  #receive(reply: Reply | 'ready'): void {
    const job = this.#running;
    this.#isReady = true;
    this.#running = undefined;
    this.#advance();
    if (reply !== 'ready') job?.resolve(reply);
  }

  #advance(): void {
    if (this.#running || !this.#isReady) return;
    this.#running = this.#waiting.shift();
    this.#runningMs = 0;
    if (this.#running) this.#worker.postMessage(this.#running.envelope);
  }

  #die(cause: string): void {
    if (this.#isEnded) return;
    const culprit = this.#running;
    this.#onDeath(cause, culprit?.envelope.seat);
    this.#abandon(`the worker ${cause}`, culprit);
    void this.#worker.terminate();
  }

  #abandon(cause: string, culprit: Job | undefined): void {
    this.#isEnded = true;
    const jobs = this.#running ? [this.#running, ...this.#waiting] : this.#waiting;
    this.#running = undefined;
    this.#waiting = [];
    // A thread that never came up would fail again at once, so its jobs are not simply tried again.
    for (const job of jobs) job.reject(new ControllerLost(cause, job === culprit || !this.#isReady));
  }
}
