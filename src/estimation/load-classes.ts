/** Loads that the model gives the same profile, as homes or shops, rise and fall together. */
import type { Network } from '../network/model.js';

const MOST_CLASSES = 4;
/** A class has at least this share of the load, and leaves as much to the others. */
const LEAST_SHARE = 0.05;

export interface LoadClass {
  readonly profile: string;
  /** Of the model's whole load. */
  readonly share: number;
}

/** The largest first. */
export function loadClasses({ units, ports }: Network): LoadClass[] {
  const sizes = new Map<string, number>();
  let total = 0;
  for (const { kind, profile, ports: own } of units) {
    if (kind !== 'load') continue;
    const size = own.reduce((sum, port) => sum + Math.abs(ports[port].p), 0);
    total += size;
    if (profile !== undefined) sizes.set(profile, (sizes.get(profile) ?? 0) + size);
  }
  return [...sizes]
    .map(([profile, size]) => ({ profile, share: size / total }))
    .filter(({ share }) => share >= LEAST_SHARE && share <= 1 - LEAST_SHARE)
    .sort((a, b) => b.share - a.share)
    .slice(0, MOST_CLASSES);
}
