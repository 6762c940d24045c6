import type { Bus, BusAddress, BusOptions } from './bus.js';
import { dialMqtt } from './transport/mqtt.js';
import { NatsSession } from './transport/nats.js';
import { ReconnectingBus } from './transport/reconnecting-bus.js';
import { endpointsOf } from './url.js';

/** Returns at once, and connects when the broker is there. Throws an `InputError` for an address that cannot work. */
export function openBus(address: BusAddress, options: BusOptions): Bus {
  return new ReconnectingBus(endpointsOf(address), (endpoint, hooks) =>
    endpoint.protocol === 'mqtt'
      ? dialMqtt(endpoint, address, options, hooks)
      : new NatsSession(endpoint, address, options, hooks),
  );
}
