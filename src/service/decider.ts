/** A network's controller, as the main thread sees it. It lives in a worker, and is made anew if that is lost. */
import { formatTime } from '../bus/time.js';
import type { CycleReport, DeviceReport, Mode, OutsideFault, Status } from '../control/types.js';
import { messageOf } from '../errors.js';
import { cycleRecord, type StartRecord, startLine } from './audit/records.js';
import type { Clock } from './clocks.js';
import type { Picture, Topology } from './http/api-types.js';
import type { Inbox, Letter } from './inbox.js';
import type { Intake } from './intake.js';
import type { LatestValues } from './latest-values.js';
import type { Ledger } from './ledger.js';
import type { ServedModel } from './model.js';
import type { Step } from './steps.js';
import type { Turn } from './turn.js';
import { type Seat, SLOW_JOB_LIMIT_MS } from './workers/pool.js';
import { isMove } from './workers/thread.js';

const LEAST_GRACE_MS = 1000;
const FIRST_BACK_OFF_MS = 250;
const LONGEST_BACK_OFF_MS = 30_000;
/** The solver's iterations are recorded only while someone looks at them. */
const TRACE_FOR_MS = 120_000;

export interface DeciderParts {
  readonly model: ServedModel;
  readonly seat: Seat;
  readonly overdueMs: number;
  readonly clock: Clock;
  readonly latest: LatestValues;
  readonly intake: Intake;
  readonly inbox: Inbox;
  readonly ledger: Ledger;
  /** A cycle has run past its time, and has not ended. */
  readonly onOverdue: (status: Status) => void;
  readonly onRestart: () => void;
}

export class Decider {
  readonly #parts: DeciderParts;
  #hasController = false;
  #isStopped = false;
  #status: Status | undefined;
  #devices: readonly DeviceReport[] = [];
  #seq = 0;
  #failure: { message: string; count: number; retryAtMs: number } | undefined;
  #watchedAtMs = performance.now();
  #picture: Promise<Picture> | undefined;

  constructor(parts: DeciderParts) {
    this.#parts = parts;
  }

  /** Makes the first controller. Throws an InputError for settings that do not fit the model. */
  async open(): Promise<void> {
    while (!this.#hasController && !this.#isStopped) {
      await this.#start('start').catch((error) => {
        if (!isMove(error)) throw error;
      });
    }
  }

  /** Undefined once stopped. */
  cycle(): Promise<Turn | undefined> {
    return this.#withController(
      () => this.#cycle(),
      (status) => {
        const timeMs = this.#parts.clock.startCycle();
        return { ...this.#turn(status, []), report: failedReport(timeMs, status, this.#devices) };
      },
    );
  }

  deliver(letters: readonly Letter[]): Promise<Turn | undefined> {
    // An operator is not made to wait for the next try.
    if (this.#failure && letters.some(({ settle }) => settle)) this.#failure.retryAtMs = 0;
    return this.#withController(
      () => this.#deliver(letters),
      (status) => ({ ...this.#turn(status, letters), problem: `Try again: ${this.#failure?.message}` }),
    );
  }

  /** Callers at the same time share one, so that a crowd of consoles cannot queue work ahead of the cycles. */
  picture(): Promise<Picture> {
    this.#watchedAtMs = performance.now();
    this.#picture ??= this.#parts.seat.call({ type: 'picture' }, SLOW_JOB_LIMIT_MS).finally(() => {
      this.#picture = undefined;
    });
    return this.#picture;
  }

  topology(): Promise<Topology> {
    return this.#parts.seat.call({ type: 'topology' }, SLOW_JOB_LIMIT_MS);
  }

  /** The `start` line for this moment. */
  readonly checkpoint = (cause: StartRecord['cause']): string => {
    const { model, clock, inbox, latest, ledger } = this.#parts;
    const nowMs = clock.now();
    const time = formatTime(nowMs);
    const faults: Step[] = inbox.lasting;
    if (cause === 'restart' && this.#failure) {
      const event = { type: 'fault', code: 'worker_failed', message: this.#failure.message } as const;
      faults.push({ type: 'event', time, event });
    }
    const { network, sha256, config, options } = model;
    const steps = [...latest.everything(nowMs), ...faults.map((step) => JSON.stringify(step))];
    const head = { time, cause, network: network.name, epoch: ledger.epoch, model_sha256: sha256, config };
    return startLine({ ...head, options, state: ledger.state }, steps);
  };

  /** Abandons the turn in hand. */
  stop(): void {
    this.#isStopped = true;
    this.#parts.seat.leave();
  }

  async #withController(attempt: () => Promise<Turn>, instead: (holding: Status) => Turn): Promise<Turn | undefined> {
    while (!this.#isStopped) {
      const failure = this.#failure;
      if (!this.#hasController && failure && performance.now() < failure.retryAtMs) {
        return instead(this.#holding('worker_failed', failure.message));
      }
      try {
        if (!this.#hasController) await this.#start('restart');
        return await attempt();
      } catch (error) {
        this.#hasController = false;
        if (!isMove(error)) return instead(this.#fail(messageOf(error)));
      }
    }
    return undefined;
  }

  async #start(cause: 'start' | 'restart'): Promise<void> {
    const { model, seat, clock, latest, ledger } = this.#parts;
    const beginning = this.checkpoint(cause);
    // The beginning holds these already.
    latest.takeNews(clock.now());
    this.#status = (await seat.call({ type: 'start', network: model.network, beginning }, SLOW_JOB_LIMIT_MS)).status;
    ledger.enter(() => [beginning]);
    this.#hasController = true;
  }

  async #cycle(): Promise<Turn> {
    const { seat, clock, latest, intake, ledger, overdueMs, onOverdue } = this.#parts;
    const startedAtMs = performance.now();
    const frameAtMs = intake.takeArrival();
    const timeMs = clock.startCycle();
    const steps = latest.takeNews(timeMs);
    const request = { timeMs, budgetMs: overdueMs, trace: startedAtMs - this.#watchedAtMs < TRACE_FOR_MS };
    const overdue = (): void => onOverdue(this.#holding('cycle_overdue', overdueMessage(overdueMs)));
    const watchdog = setTimeout(overdue, Math.min(overdueMs, 2 ** 30));
    const { status, cycle, durable, refused } = await seat
      .call({ type: 'cycle', steps, cycle: request }, overdueMs + Math.max(overdueMs, LEAST_GRACE_MS))
      .finally(() => clearTimeout(watchdog));
    const seq = status.state === 'controlling' || status.state === 'advising' ? ++this.#seq : undefined;
    ledger.enter(() => [...steps, JSON.stringify(cycleRecord(cycle, seq))], durable);
    intake.onRefused(refused, timeMs);
    this.#failure = undefined;
    this.#devices = cycle.report.devices;
    if (!this.#devices.some((device) => device.status === 'moving')) seat.moveIfSlow();
    return { ...this.#turn(status, []), report: cycle.report, seq, startedAtMs, frameAtMs };
  }

  async #deliver(letters: readonly Letter[]): Promise<Turn> {
    const { seat, clock, ledger } = this.#parts;
    const steps = letters.map(({ step }) => JSON.stringify(step));
    const answer = await seat.call({ type: 'steps', steps, timeMs: clock.now() }, SLOW_JOB_LIMIT_MS);
    ledger.enter(() => steps, answer.durable);
    return { ...this.#turn(answer.status, letters), devices: answer.devices };
  }

  /** The first new controller is made at once. One that keeps failing must not take the machine with it. */
  #fail(message: string): Status {
    const count = this.#failure?.count ?? 0;
    const waitMs = count === 0 ? 0 : Math.min(FIRST_BACK_OFF_MS * 2 ** count, LONGEST_BACK_OFF_MS);
    this.#failure = { message, count: count + 1, retryAtMs: performance.now() + waitMs };
    this.#parts.ledger.note('worker_failed', message);
    this.#parts.onRestart();
    return this.#holding('worker_failed', message);
  }

  #holding(code: OutsideFault, message: string): Status {
    const mode: Mode = this.#parts.ledger.state.mode;
    const alarms = [{ code, message }, ...(this.#status?.alarms ?? []).filter((alarm) => alarm.code !== code)];
    return { state: mode === 'off' ? 'off' : 'holding', mode, basedOnMs: this.#status?.basedOnMs, alarms };
  }

  #turn(status: Status, letters: readonly Letter[]): Turn {
    this.#status = status;
    const nowMs = performance.now();
    return { status, letters, startedAtMs: nowMs, decidedAtMs: nowMs };
  }
}

export function overdueMessage(overdueMs: number): string {
  return `the cycle took more than ${overdueMs / 1000} s`;
}

function failedReport(timeMs: number, status: Status, devices: readonly DeviceReport[]): CycleReport {
  const times = { estimateMs: 0, optimiseMs: 0, decideMs: 0 };
  return { timeMs, outcome: 'failed', status, commands: [], outcomes: [], times, devices, durableRevision: 0 };
}
