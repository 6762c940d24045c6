/** A network's link to its plant: its own connection, since MQTT gives each connection one last will. */
import { type Observable, Subject } from 'rxjs';
import type { Bus, BusAddress, BusEvent, BusMessage } from './bus.js';
import { type Frame, parseFrame } from './frame.js';
import { DEFAULT_LIMITS, type FrameLimits, Gate } from './limits.js';
import type { NetworkLink } from './link-types.js';
import type { SetpointsMessage, StatusMessage } from './messages.js';
import { openBus } from './open-bus.js';
import type { Reject } from './rejects.js';
import { type Channel, channelTopic } from './topics.js';
import { protocolOf } from './url.js';

/** Plain data. */
export interface LinkOptions {
  readonly network: string;
  readonly bus: BusAddress;
  readonly limits?: Partial<FrameLimits>;
}

export function openLink(options: LinkOptions): NetworkLink {
  return new Link(options);
}

class Link implements NetworkLink {
  readonly events$: Observable<BusEvent>;
  readonly frames$ = new Subject<Frame>();
  readonly rejects$ = new Subject<Reject>();
  readonly #network: string;
  readonly #bus: Bus;
  readonly #limits: FrameLimits;
  readonly #gate: Gate;
  #status?: StatusMessage;

  constructor({ network, bus, limits }: LinkOptions) {
    const protocol = protocolOf(bus.url);
    this.#network = network;
    this.#limits = { ...DEFAULT_LIMITS, ...limits };
    this.#gate = new Gate(this.#limits);
    const payload = JSON.stringify({ network, state: 'offline', alarms: [] });
    this.#bus = openBus(bus, {
      subscriptions: [channelTopic(protocol, network, 'measurements')],
      will: () => ({ topic: channelTopic(protocol, network, 'status'), payload, retain: true }),
    });
    this.events$ = this.#bus.events$;
    this.#bus.messages$.subscribe((message) => this.#receive(message));
    this.events$.subscribe(({ type }) => type === 'connected' && this.#status && this.publishStatus(this.#status));
  }

  publishSetpoints(message: SetpointsMessage): boolean {
    return this.#publish('setpoints', message);
  }

  publishAdvice(message: SetpointsMessage): boolean {
    return this.#publish('advice', message);
  }

  publishStatus(status: StatusMessage): boolean {
    this.#status = status;
    return this.#publish('status', status);
  }

  async close({ silent = false } = {}): Promise<void> {
    if (!silent) this.publishStatus({ ...this.#status, network: this.#network, state: 'offline', alarms: [] });
    this.frames$.complete();
    this.rejects$.complete();
    await this.#bus.close();
  }

  #publish(channel: Channel, message: object): boolean {
    const topic = channelTopic(this.#bus.protocol, this.#network, channel);
    return this.#bus.publish({ topic, payload: JSON.stringify(message), retain: channel === 'status' });
  }

  #receive(message: BusMessage): void {
    const refusal = this.#gate.refusal(message, performance.now());
    const { frame, rejects } = refusal
      ? { frame: undefined, rejects: [refusal] }
      : parseFrame(message.payload, this.#limits);
    for (const reject of rejects) this.rejects$.next(reject);
    if (frame) this.frames$.next(frame);
  }
}
