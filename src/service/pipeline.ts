/** measurements → validate → latest values → estimate, optimise, decide → store, audit → publish → metrics, log */
import { concatMap, filter, map, merge, type Observable, race, repeat, take, takeUntil, tap } from 'rxjs';
import type { NetworkLink } from '../bus/link-types.js';
import type { Clock } from './clocks.js';
import type { Decider } from './decider.js';
import type { Inbox } from './inbox.js';
import type { Intake } from './intake.js';
import type { Ledger } from './ledger.js';
import type { Publisher } from './publisher.js';
import type { Reporter } from './reporter.js';

export interface Stages {
  readonly link: NetworkLink;
  readonly intake: Intake;
  readonly clock: Clock;
  readonly inbox: Inbox;
  readonly decider: Decider;
  readonly ledger: Ledger;
  readonly publisher: Publisher;
  readonly reporter: Reporter;
}

export function pipeline(stages: Stages, stop$: Observable<unknown>): Observable<unknown> {
  const { link, intake, clock, inbox, decider, ledger, publisher, reporter } = stages;

  // The link has validated these. They merge into the latest values at once, however busy the solver is.
  const measurements$ = merge(
    link.frames$.pipe(tap((frame) => intake.onFrame(frame))),
    link.rejects$.pipe(tap((reject) => intake.onReject(reject))),
  );

  // One turn at a time. The next is chosen only when the last has ended, so it sees the newest values and none queue.
  const turns$ = race(
    inbox.waiting$.pipe(map(() => 'letters' as const)),
    clock.due$.pipe(map(() => 'cycle' as const)),
  ).pipe(
    take(1),
    concatMap((due) => (due === 'cycle' ? decider.cycle() : decider.deliver(inbox.take()))),
    filter((turn) => turn !== undefined),
    concatMap((turn) => ledger.commit(turn, decider.checkpoint)),
    map((turn) => publisher.publish(turn)),
    tap((turn) => reporter.report(turn)),
    repeat(),
  );

  return merge(measurements$, turns$).pipe(takeUntil(stop$));
}
