/** A point as the plant knows it, and the way between the plant's numbers and the point's. */
import type { Reading } from '../frame.js';
import type { Quality } from '../messages.js';
import { quote, type Reject } from '../rejects.js';

/** A JSON field or Sparkplug metric `name` on a topic. Without one, the whole message. */
export interface TagAddress {
  readonly topic: string;
  readonly name?: string;
}

/** point = gain · raw + offset, in the unit of the point's own spelling. */
export interface Tag extends TagAddress {
  readonly point: string;
  readonly gain: number;
  readonly offset: number;
  readonly accuracy?: number;
  /** On a point that is true or false. */
  readonly state?: 'direct' | 'inverted';
  readonly command?: TagAddress;
}

export interface TagMap {
  readonly tags: readonly Tag[];
  readonly heartbeats: readonly TagAddress[];
  readonly gatherMs: number;
}

/** What the readers of tags tell their link. */
export interface TagReports {
  reject(reject: Reject): void;
  unknown(address: TagAddress): void;
  warn(message: string): void;
}

/** Takes off the last bits that scaling leaves, so that a whole position stays whole. */
const tidy = (value: number): number => Number(value.toPrecision(14)) + 0;

/** Of bad quality where there is no value, or a state comes out as neither 0 nor 1, as a breaker in transit does. */
export function readingOf(tag: Tag, raw: number | boolean | undefined, quality: Quality): Reading {
  const { point, gain, offset, accuracy, state } = tag;
  const value = tidy(gain * Number(raw) + offset);
  const isValid = state ? value === 0 || value === 1 : Number.isFinite(value);
  if (!isValid) return { point, value: Number.NaN, quality: 'bad' };
  if (state) return { point, value: (value === 1) === (state === 'direct'), quality };
  return { point, value, quality, accuracy };
}

export function rawOf({ gain, offset }: Tag, value: number): number {
  return tidy((value - offset) / gain);
}

/** 1 to 100 and round again, which any integer type holds. */
export function heartbeatOf(seq: number): number {
  return (seq % 100) + 1;
}

export function describeAddress({ topic, name }: TagAddress): string {
  return name === undefined ? quote(topic) : `${quote(name)} on ${quote(topic)}`;
}

export function keyOf({ topic, name = '' }: TagAddress): string {
  return `${topic}\0${name}`;
}

export function groupBy<Item>(items: Iterable<Item>, keyFor: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyFor(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
