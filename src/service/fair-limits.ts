/** All networks' frames are read on the main thread, so among several each gets limits that suit its own size. */
import { DEFAULT_LIMITS } from '../bus/limits.js';
import type { LinkOptions } from '../bus/link.js';
import type { PointTable } from '../network/points.js';

const LEAST_BYTES = 2 * 2 ** 20;
const FULL_FRAMES_A_SECOND = 10;
/** A number with all its digits, a quality, and the punctuation. */
const BYTES_A_VALUE = 50;

/** A limit that the user has changed stays. So do a Sparkplug host's, since edge nodes send more than the model has. */
export function withFairLimits(link: LinkOptions, { points }: PointTable): LinkOptions {
  if (link.sparkplug) return link;
  const frameBytes = points.reduce((sum, { name }) => sum + name.length + BYTES_A_VALUE, 0);
  const fairBytes = Math.max(LEAST_BYTES, FULL_FRAMES_A_SECOND * frameBytes);
  const limits = { ...DEFAULT_LIMITS, ...link.limits };
  for (const key of ['maxBytes', 'maxBytesPerSecond'] as const) {
    if (limits[key] === DEFAULT_LIMITS[key]) limits[key] = Math.min(limits[key], fairBytes);
  }
  return { ...link, limits };
}
