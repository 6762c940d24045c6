/** The last check before the bus, and the messages as the bus has them. */
import type { NetworkLink } from '../bus/link-types.js';
import type { SetpointsMessage } from '../bus/messages.js';
import { formatTime } from '../bus/time.js';
import type { Command, CycleReport, Status } from '../control/types.js';
import type { Clock } from './clocks.js';
import { overdueMessage } from './decider.js';
import type { Inbox } from './inbox.js';
import type { Pace } from './pace.js';
import type { PublishedTurn, Turn } from './turn.js';

export interface PublisherParts {
  readonly network: string;
  readonly epoch: number;
  readonly pace: Pace;
  readonly link: NetworkLink;
  readonly clock: Clock;
  readonly inbox: Inbox;
  /** False once another process may lead the network, or this one is stopping. */
  readonly isLeading: () => boolean;
}

export class Publisher {
  readonly #parts: PublisherParts;
  #solve: Pick<SetpointsMessage, 'iterations' | 'solve_ms' | 'warm_start'> = {};

  constructor(parts: PublisherParts) {
    this.#parts = parts;
  }

  publish(turn: Turn): PublishedTurn {
    const { inbox } = this.#parts;
    const { report, seq } = turn;
    const published = report === undefined || seq === undefined || this.#send(turn, report, seq);
    if (!published) inbox.tell({ type: 'unsent' });
    // With a fault in the inbox this status is out of date, and the true one follows at once.
    if (!inbox.hasFault) this.publishStatus(turn.status);
    return { ...turn, published };
  }

  publishStatus({ state, mode, basedOnMs, alarms }: Status): void {
    const { network, link, clock, isLeading } = this.#parts;
    if (!isLeading()) return;
    const newestMs = clock.answersMs ?? basedOnMs;
    const based_on = newestMs === undefined ? undefined : formatTime(newestMs);
    link.publishStatus({ network, state, mode, based_on, alarms: [...alarms] });
  }

  /** True if the message went out with all its commands. */
  #send({ status, startedAtMs }: Turn, report: CycleReport, seq: number): boolean {
    const { link, clock, inbox, pace, isLeading } = this.#parts;
    const limitMs = Math.min(pace.overdueMs, pace.clock === 'wall' ? pace.validForMs : Infinity);
    // The second look sees a machine that was suspended, which the first does not.
    const ageMs = Math.max(performance.now() - startedAtMs, pace.clock === 'wall' ? clock.now() - report.timeMs : 0);
    if (ageMs > limitMs) inbox.tell({ type: 'fault', code: 'cycle_overdue', message: overdueMessage(limitMs) });
    if (inbox.hasFault || !isLeading()) return false;
    // An operator who acted during the solve may have forbidden these very commands. The heartbeat goes alone.
    const commands = inbox.hasAction ? [] : report.commands;
    const message = this.#messageOf(report, seq, commands);
    const isSent = status.state === 'controlling' ? link.publishSetpoints(message) : link.publishAdvice(message);
    return isSent && commands.length === report.commands.length;
  }

  #messageOf(report: CycleReport, seq: number, commands: readonly Command[]): SetpointsMessage {
    const { network, epoch, pace, clock } = this.#parts;
    const { timeMs, status, present, solve, times } = report;
    const after = commands.length === report.commands.length ? report.after : present;
    // A cycle with nothing to solve repeats the figures of the solve that still stands.
    if (solve) {
      const solve_ms = Number(times.optimiseMs.toFixed(3));
      this.#solve = { iterations: solve.iterations, solve_ms, warm_start: solve.warmStart };
    }
    const sentMs = pace.clock === 'wall' ? clock.now() : timeMs;
    return {
      network,
      epoch,
      seq,
      time: formatTime(sentMs),
      valid_until: formatTime(sentMs + pace.validForMs),
      based_on: formatTime(clock.answersMs ?? status.basedOnMs ?? timeMs),
      commands: [...commands],
      losses: present && after && { before_mw: present.lossesMw, after_mw: after.lossesMw },
      ...this.#solve,
    };
  }
}
