/** From a network's configuration to its link. */
import type { Config } from '../config/schema.js';
import type { Network } from '../network/model.js';
import { busAddressOf } from './address.js';
import { frameLimitsOf } from './limits.js';
import { type LinkOptions, openLink } from './link.js';
import type { NetworkLink } from './link-types.js';

export type LinkConfig = Pick<Config, 'name' | 'bus' | 'tags' | 'sparkplug' | 'places'> & {
  readonly clock?: 'wall' | 'stream';
};

/** Reads the secrets and the point list, and throws an `InputError` for what is wrong in them. Connects to nothing. */
export function linkOptionsOf(config: LinkConfig, _network: Network): LinkOptions {
  return { network: config.name, bus: busAddressOf(config.bus), limits: frameLimitsOf(config.bus.limits) };
}

export function openNetworkLink(config: LinkConfig, network: Network): NetworkLink {
  return openLink(linkOptionsOf(config, network));
}
