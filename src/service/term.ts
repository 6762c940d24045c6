/** One network for as long as this process leads it: the pipeline's stages, put together and taken apart. */
import type { Logger } from 'pino';
import { firstValueFrom, ignoreElements, ReplaySubject } from 'rxjs';
import type { BusEvent } from '../bus/bus.js';
import type { NetworkLink } from '../bus/link-types.js';
import type { OperatorAction, Status } from '../control/types.js';
import { InputError } from '../errors.js';
import type { PointTable } from '../network/points.js';
import { type AuditOptions, AuditWriter } from './audit/writer.js';
import { Decider } from './decider.js';
import type { Requester } from './http/backend.js';
import { Inbox } from './inbox.js';
import { Intake } from './intake.js';
import { LatestValues } from './latest-values.js';
import { Ledger } from './ledger.js';
import type { NetworkMonitor } from './metrics/network-monitor.js';
import type { ServedModel } from './model.js';
import { type Pace, startClock } from './pace.js';
import { pipeline, type Stages } from './pipeline.js';
import { Publisher } from './publisher.js';
import { Reporter } from './reporter.js';
import type { StateKeeper } from './state/keeper.js';
import type { Tenure } from './state/store.js';
import type { Seat } from './workers/pool.js';

/** What outlasts a term. */
export interface Post {
  readonly model: ServedModel;
  readonly points: PointTable;
  readonly pace: Pace;
  readonly seat: Seat;
  readonly audit?: AuditOptions;
  readonly openLink: () => NetworkLink;
  readonly monitor: NetworkMonitor;
  readonly log: Logger;
}

export class Term {
  readonly #post: Post;
  readonly #tenure: Tenure;
  readonly #stages: Omit<Stages, 'link' | 'publisher'>;
  readonly #stop$ = new ReplaySubject<void>(1);
  #publisher: Publisher | undefined;
  #isStopped = false;

  constructor(post: Post, tenure: Tenure, keeper: StateKeeper) {
    const { model, points, pace, seat, audit, monitor, log } = post;
    const clock = startClock(pace);
    const latest = new LatestValues(points);
    const inbox = new Inbox(() => clock.now());
    const ledger = new Ledger(keeper, audit && new AuditWriter(audit), inbox, () => clock.now());
    const reporter = new Reporter(monitor, log);
    const intake = new Intake({
      latest,
      clock,
      monitor,
      tell: (cause, message, untold) => {
        log.warn({ cause, untold: untold || undefined }, `refused: ${message}`);
        ledger.note(cause, message);
      },
    });
    const decider = new Decider({
      ...{ model, seat, overdueMs: pace.overdueMs, clock, latest, intake, inbox, ledger },
      onOverdue: (status) => {
        this.#publisher?.publishStatus(status);
        reporter.reportStatus(status);
      },
      onRestart: () => monitor.onWorkerRestart(),
    });
    this.#post = post;
    this.#tenure = tenure;
    this.#stages = { clock, intake, inbox, ledger, decider, reporter };
  }

  get decider(): Decider {
    return this.#stages.decider;
  }

  /** Resolves after `stop`, once all is closed. Rejects with an InputError if the network cannot be started. */
  async run(onLeading: () => void): Promise<void> {
    const { decider, ledger, inbox } = this.#stages;
    try {
      await decider.open();
      // This first turn shows whether the audit log can be written.
      const turn = await decider.deliver([]);
      if (!turn || this.#isStopped) return;
      const problem = await ledger.write(false, decider.checkpoint);
      if (problem) throw new InputError(problem);
      onLeading();
      this.#stages.reporter.report({ ...turn, published: true });
      await this.#serve(turn.status);
    } finally {
      this.stop();
      inbox.close();
      await ledger.close(decider.checkpoint);
    }
  }

  /** Nothing more is commanded from this moment. */
  stop(): void {
    if (this.#isStopped) return;
    this.#isStopped = true;
    this.#stop$.next();
    this.#stages.decider.stop();
  }

  /** Resolves once the action is in force, stored and in the audit log. */
  async act(action: OperatorAction, by: Requester): Promise<void> {
    this.#post.log.info({ action, by }, "operator's action");
    if (action.type === 'mode') return this.#stages.inbox.act(action, by);
    const point = this.#post.points.resolve(action.point)?.point;
    if (point?.type !== 'setting') throw new InputError(`${JSON.stringify(action.point)} is not a device`);
    return this.#stages.inbox.act({ ...action, point: point.name }, by);
  }

  async #serve(first: Status): Promise<void> {
    const { model, pace, openLink, monitor } = this.#post;
    const { clock, inbox, ledger } = this.#stages;
    const link = openLink();
    const isLeading = (): boolean => !this.#isStopped && this.#tenure.isHeld();
    const network = model.network.name;
    const publisher = new Publisher({ network, epoch: ledger.epoch, pace, link, clock, inbox, isLeading });
    this.#publisher = publisher;
    const events = link.events$.subscribe((event) => this.#onBus(event));
    try {
      publisher.publishStatus(first);
      const run$ = pipeline({ ...this.#stages, link, publisher }, this.#stop$);
      await firstValueFrom(run$.pipe(ignoreElements()), { defaultValue: undefined });
    } finally {
      this.stop();
      events.unsubscribe();
      await link.close({ silent: !this.#tenure.isHeld() });
      monitor.busConnected = false;
    }
  }

  #onBus(event: BusEvent): void {
    const { monitor, log } = this.#post;
    const { inbox } = this.#stages;
    if (event.type === 'warning') log.warn(event.message);
    if (event.type === 'connected') {
      log.info('connected to the bus');
      inbox.clear('bus_lost');
      monitor.onBus(true);
    }
    if (event.type === 'disconnected') {
      log[event.cause === 'refused' || event.cause === 'tls' ? 'error' : 'warn']({ cause: event.cause }, event.message);
      // A broker that is not yet there is only waited for.
      if (monitor.busConnected) inbox.raise('bus_lost', event.message);
      monitor.onBus(false);
    }
  }
}
