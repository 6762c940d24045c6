/** The plant's end of a network's link: frames out; setpoints, advice and status in. */
import { filter, map, type Observable } from 'rxjs';
import type { BusAddress, BusEvent } from './bus.js';
import { parseSetpoints } from './device-rule.js';
import { type MeasurementsMessage, type SetpointsMessage, type StatusMessage, StatusSchema } from './messages.js';
import { openBus } from './open-bus.js';
import { type Channel, channelTopic } from './topics.js';
import { protocolOf } from './url.js';
import { compile, parseJson } from './validation.js';

/** The streams are hot, and leave out what is malformed. */
export interface PlantLink {
  readonly events$: Observable<BusEvent>;
  readonly setpoints$: Observable<SetpointsMessage>;
  readonly advice$: Observable<SetpointsMessage>;
  readonly status$: Observable<StatusMessage>;
  /** Text is sent as it is. False while the bus is down. */
  publishFrame(frame: MeasurementsMessage | string): boolean;
  close(): Promise<void>;
}

const isStatus = compile(StatusSchema);

export interface PlantLinkOptions {
  readonly network: string;
  readonly bus: BusAddress;
  /** False for a plant that acts: a broker's rules may forbid it to subscribe to advice. */
  readonly advice?: boolean;
}

export function openPlantLink({ network, bus: address, advice = true }: PlantLinkOptions): PlantLink {
  const protocol = protocolOf(address.url);
  const topicOf = (channel: Channel): string => channelTopic(protocol, network, channel);
  const channels: Channel[] = advice ? ['setpoints', 'advice', 'status'] : ['setpoints', 'status'];
  const bus = openBus(address, { subscriptions: channels.map(topicOf) });
  const orders = (channel: Channel): Observable<SetpointsMessage> =>
    bus.messages$.pipe(
      filter(({ topic, retained }) => topic === topicOf(channel) && !retained),
      map(({ payload }) => parseSetpoints(payload)),
      filter((message) => message !== undefined),
    );
  return {
    events$: bus.events$,
    setpoints$: orders('setpoints'),
    advice$: orders('advice'),
    status$: bus.messages$.pipe(
      filter(({ topic }) => topic === topicOf('status')),
      map(({ payload }) => parseJson(payload)),
      filter((json): json is StatusMessage => isStatus(json)),
    ),
    publishFrame: (frame) =>
      bus.publish({
        topic: topicOf('measurements'),
        payload: typeof frame === 'string' ? frame : JSON.stringify(frame),
      }),
    close: () => bus.close(),
  };
}
