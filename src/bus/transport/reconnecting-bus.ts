import { BehaviorSubject, merge, type Observable, Subject } from 'rxjs';
import { messageOf } from '../../errors.js';
import type { Bus, BusEvent, BusMessage, Protocol, Publication } from '../bus.js';
import type { Endpoint } from '../url.js';
import { CONNECT_TIMEOUT_MS, describeFailure, type Session, type SessionHooks } from './session.js';

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;
const GOODBYE_TIMEOUT_MS = 2000;

/**
 * Keeps a connection up for ever. The client libraries' own reconnection is not used, since they resend what was
 * published before or during an outage, and that is a stale command.
 */
export class ReconnectingBus<Kind extends Session = Session> implements Bus {
  readonly protocol: Protocol;
  readonly events$: Observable<BusEvent>;
  readonly messages$ = new Subject<BusMessage>();
  readonly #state$ = new BehaviorSubject<BusEvent>({ type: 'connecting' });
  readonly #warnings$ = new Subject<BusEvent>();
  readonly #endpoints: readonly Endpoint[];
  readonly #dial: (endpoint: Endpoint, hooks: SessionHooks) => Kind;
  #session?: Kind;
  #timer?: NodeJS.Timeout;
  #dials = 0;
  #failures = 0;
  #isClosed = false;

  constructor(endpoints: readonly Endpoint[], dial: (endpoint: Endpoint, hooks: SessionHooks) => Kind) {
    this.protocol = endpoints[0].protocol;
    this.events$ = merge(this.#state$, this.#warnings$);
    this.#endpoints = endpoints;
    this.#dial = dial;
    this.#timer = setTimeout(() => this.#connect());
  }

  /** The present connection, if it is up. */
  get session(): Kind | undefined {
    return this.#state$.value.type === 'connected' ? this.#session : undefined;
  }

  publish(publication: Publication): boolean {
    try {
      this.session?.publish(publication);
      return this.session !== undefined;
    } catch (error) {
      this.#warnings$.next({ type: 'warning', message: `cannot publish on ${publication.topic}: ${messageOf(error)}` });
      return false;
    }
  }

  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    const connected = this.session;
    const session = this.#session;
    this.#session = undefined;
    clearTimeout(this.#timer);
    for (const stream of [this.#state$, this.#warnings$, this.messages$]) stream.complete();
    await new Promise<void>((resolve) => {
      this.#timer = setTimeout(resolve, GOODBYE_TIMEOUT_MS);
      (connected?.close() ?? Promise.resolve()).then(resolve, () => resolve());
    });
    clearTimeout(this.#timer);
    session?.abort();
  }

  #connect(): void {
    const endpoint = this.#endpoints[this.#dials++ % this.#endpoints.length];
    let session: Kind | undefined;
    const whileCurrent =
      <Value>(hook: (value: Value) => void) =>
      (value?: Value): void => {
        if (session && session === this.#session) hook(value as Value);
      };
    this.#timer = setTimeout(() => this.#retry(endpoint, new Error('no answer')), CONNECT_TIMEOUT_MS);
    try {
      session = this.#dial(endpoint, {
        ready: whileCurrent(() => this.#announce()),
        message: whileCurrent((message: BusMessage) => this.messages$.next(message)),
        warning: whileCurrent((message: string) => this.#warnings$.next({ type: 'warning', message })),
        ended: whileCurrent((error: unknown) => this.#retry(endpoint, error)),
      });
      this.#session = session;
    } catch (error) {
      this.#retry(endpoint, error);
    }
  }

  #announce(): void {
    clearTimeout(this.#timer);
    this.#failures = 0;
    this.#state$.next({ type: 'connected' });
  }

  #retry(endpoint: Endpoint, error: unknown): void {
    const before = this.#state$.value;
    const session = this.#session;
    this.#session = undefined;
    session?.abort();
    clearTimeout(this.#timer);
    // Every server of a cluster is tried before the wait grows. The jitter keeps many networks from dialling at once.
    const rounds = Math.floor(this.#failures++ / this.#endpoints.length);
    const delayMs = Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** rounds) * (0.5 + Math.random() / 2);
    this.#timer = setTimeout(() => this.#connect(), delayMs);
    const failure = describeFailure(endpoint, before.type === 'connected', error);
    if (before.type !== 'disconnected' || before.cause !== failure.cause) {
      this.#state$.next({ type: 'disconnected', ...failure });
    }
  }
}
