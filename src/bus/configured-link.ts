/** From a network's configuration to its link. */
import { durationMs } from '../config/duration.js';
import { keyError } from '../config/places.js';
import type { Config } from '../config/schema.js';
import { InputError } from '../errors.js';
import type { Network } from '../network/model.js';
import { Problems } from '../problems.js';
import { busAddressOf } from './address.js';
import type { BusAddress } from './bus.js';
import { frameLimitsOf } from './limits.js';
import type { LinkOptions } from './link.js';
import type { SparkplugOptions } from './sparkplug/host.js';
import { isSparkplug, NAMESPACE } from './sparkplug/topics.js';
import type { TagMap } from './tags/tag.js';
import { tagMapOf } from './tags/tag-map.js';
import { protocolOf } from './url.js';

type LinkConfig = Pick<Config, 'name' | 'bus' | 'tags' | 'sparkplug' | 'service' | 'places'>;

/** Reads the secrets and the point list, and throws an `InputError` for what is wrong in them. Connects to nothing. */
export function linkOptionsOf(config: LinkConfig, network: Network): LinkOptions {
  const problems = new Problems();
  const protocol = atBusKey(config, () => protocolOf(config.bus.url));
  const bus = problems.attempt(() => atBusKey(config, () => busAddressOf(config.bus))) as BusAddress;
  const map = problems.attempt(() => tagMapOf(config, network, protocol)) as TagMap;
  problems.throwIfAny();
  const sparkplug = sparkplugOptionsOf(config, network, partOf(map, true));
  if (sparkplug && protocol !== 'mqtt') throw keyError(config, ['bus', 'url'], 'Sparkplug needs an MQTT broker');
  const limits = frameLimitsOf(config.bus.limits);
  return { network: config.name, bus, limits, tags: partOf(map, false), sparkplug };
}

/** Gives a place to the errors of `read` that have none. */
function atBusKey<Result>(config: LinkConfig, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError && !error.place && config.places?.['/bus']
      ? keyError(config, ['bus'], error.message)
      : error;
  }
}

/** What is Sparkplug's, or what is not. */
function partOf({ tags, heartbeats, gatherMs }: TagMap, sparkplug: boolean): TagMap {
  const isOurs = (address: { topic: string }): boolean => isSparkplug(address) === sparkplug;
  return { tags: tags.filter(isOurs), heartbeats: heartbeats.filter(isOurs), gatherMs };
}

function sparkplugOptionsOf(config: LinkConfig, model: Network, map: TagMap): SparkplugOptions | undefined {
  const { host_id, nodes, reorder_timeout, max_delay } = config.sparkplug;
  if (map.tags.length + map.heartbeats.length + nodes.length === 0) return undefined;
  return {
    ...map,
    hostId: host_id ?? `vvo-${config.name}`,
    named: nodes.length > 0 ? { nodes: nodes.map((node) => `${NAMESPACE}/${node}`), model } : undefined,
    reorderTimeoutMs: durationMs(reorder_timeout),
    maxDelayMs: durationMs(max_delay),
    clock: config.service.clock,
  };
}
