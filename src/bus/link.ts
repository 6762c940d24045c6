/** A network's link to its plant: its own connection, since MQTT gives each connection one last will. */
import { combineLatest, distinctUntilChanged, filter, map, merge, type Observable, Subject } from 'rxjs';
import type { Bus, BusAddress, BusEvent, BusMessage } from './bus.js';
import { type Frame, parseFrame } from './frame.js';
import { DEFAULT_LIMITS, type FrameLimits, Gate } from './limits.js';
import type { NetworkLink } from './link-types.js';
import type { SetpointsMessage, StatusMessage } from './messages.js';
import { openBus } from './open-bus.js';
import type { Reject } from './rejects.js';
import { SparkplugHost, type SparkplugOptions } from './sparkplug/host.js';
import { PlainTags } from './tags/plain-tags.js';
import { describeAddress, type TagAddress, type TagMap, type TagReports } from './tags/tag.js';
import { type Channel, channelTopic } from './topics.js';
import { protocolOf } from './url.js';

/** Plain data. */
export interface LinkOptions {
  readonly network: string;
  readonly bus: BusAddress;
  readonly limits?: Partial<FrameLimits>;
  readonly tags?: TagMap;
  readonly sparkplug?: SparkplugOptions;
}

/** Each unknown tag is told of once, up to this many. */
const MOST_UNKNOWN_TAGS = 10_000;

export function openLink(options: LinkOptions): NetworkLink {
  return new Link(options, 'controller');
}

/** A link that leaves no will, status or STATE, so that it can run beside the controller. */
export function openListener(options: LinkOptions): Pick<NetworkLink, 'events$' | 'frames$' | 'rejects$' | 'close'> {
  const { sparkplug } = options;
  return new Link({ ...options, sparkplug: sparkplug && { ...sparkplug, hostId: undefined } }, 'listener');
}

class Link implements NetworkLink {
  readonly events$: Observable<BusEvent>;
  readonly frames$ = new Subject<Frame>();
  readonly rejects$ = new Subject<Reject>();
  readonly #warnings$ = new Subject<BusEvent>();
  readonly #network: string;
  readonly #isListener: boolean;
  readonly #bus: Bus;
  readonly #gate: Gate;
  readonly #tags?: PlainTags;
  readonly #host?: SparkplugHost;
  readonly #unknownTags = new Set<string>();
  #status?: StatusMessage;
  #isConnected = false;

  constructor({ network, bus, limits, tags, sparkplug }: LinkOptions, role: 'controller' | 'listener') {
    const topicOf = (channel: Channel): string => channelTopic(protocolOf(bus.url), network, channel);
    const emit = (frame: Frame): void => this.frames$.next(frame);
    const reports: TagReports = {
      reject: (reject) => this.rejects$.next(reject),
      unknown: (address) => this.#tellOfUnknown(address),
      warn: (message) => this.#warnings$.next({ type: 'warning', message }),
    };
    const will = { topic: topicOf('status'), payload: JSON.stringify({ network, state: 'offline', alarms: [] }) };
    this.#network = network;
    this.#isListener = role === 'listener';
    this.#gate = new Gate({ ...DEFAULT_LIMITS, ...limits });
    this.#tags = tags && new PlainTags(tags, this.#gate.limits.maxPoints, reports, emit);
    this.#bus = openBus(bus, {
      subscriptions: [...new Set([topicOf('measurements'), ...(this.#tags?.topics ?? [])])],
      will: this.#isListener ? undefined : () => ({ ...will, retain: true }),
    });
    this.#host = sparkplug && new SparkplugHost(bus, sparkplug, { gate: this.#gate, reports, emit });
    const buses = this.#host ? [this.#bus, this.#host.bus] : [this.#bus];
    const state$ = jointState(buses);
    const warnings = buses.map(({ events$ }) => events$.pipe(filter(({ type }) => type === 'warning')));
    this.events$ = merge(state$, this.#warnings$, ...warnings);
    this.#bus.messages$.subscribe((message) => this.#receive(message));
    state$.subscribe(({ type }) => {
      this.#isConnected = type === 'connected';
      if (this.#isConnected && this.#status) this.publishStatus(this.#status);
    });
  }

  publishSetpoints(message: SetpointsMessage): boolean {
    if (!this.#isConnected || !this.#publish('setpoints', message)) return false;
    for (const publication of this.#tags?.commands(message) ?? []) this.#bus.publish(publication);
    this.#host?.command(message);
    return true;
  }

  publishAdvice(message: SetpointsMessage): boolean {
    return this.#publish('advice', message);
  }

  publishStatus(status: StatusMessage): boolean {
    this.#status = status;
    return this.#publish('status', status);
  }

  async close({ silent = this.#isListener } = {}): Promise<void> {
    if (!silent) this.publishStatus({ ...this.#status, network: this.#network, state: 'offline', alarms: [] });
    for (const stream of [this.frames$, this.rejects$, this.#warnings$]) stream.complete();
    this.#tags?.close();
    await Promise.all([this.#bus.close(), this.#host?.close(silent)]);
  }

  #publish(channel: Channel, message: object): boolean {
    const topic = channelTopic(this.#bus.protocol, this.#network, channel);
    return this.#bus.publish({ topic, payload: JSON.stringify(message), retain: channel === 'status' });
  }

  #receive(message: BusMessage): void {
    const refusal = this.#gate.refusal(message, performance.now());
    if (refusal) this.rejects$.next(refusal);
    else if (this.#tags?.topics.has(message.topic)) this.#tags.receive(message);
    else {
      const { frame, rejects } = parseFrame(message.payload, this.#gate.limits);
      for (const reject of rejects) this.rejects$.next(reject);
      if (frame) this.frames$.next(frame);
    }
  }

  #tellOfUnknown(address: TagAddress): void {
    const tag = describeAddress(address);
    if (this.#unknownTags.has(tag) || this.#unknownTags.size >= MOST_UNKNOWN_TAGS) return;
    this.#unknownTags.add(tag);
    this.rejects$.next({ cause: 'unknown_tag', point: tag, message: `${tag} is mapped to no point` });
  }
}

/** Connected while all are. What befalls them all is told once. */
function jointState(buses: readonly Bus[]): Observable<BusEvent> {
  const causeOf = (event: BusEvent): string => ('cause' in event ? event.cause : event.type);
  return combineLatest(buses.map(({ events$ }) => events$.pipe(filter(({ type }) => type !== 'warning')))).pipe(
    map((states) => states.find(({ type }) => type !== 'connected') ?? states[0]),
    distinctUntilChanged((before, now) => causeOf(before) === causeOf(now)),
  );
}
