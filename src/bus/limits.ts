import { type BusSection, DEFAULT_BUS_LIMITS } from '../config/sections/bus.js';
import type { BusMessage } from './bus.js';
import { quote, type Reject } from './rejects.js';

/** What one network takes from the bus. Past these, a message is refused before it is read. */
export interface FrameLimits {
  readonly maxBytes: number;
  readonly maxPoints: number;
  readonly maxMessagesPerSecond: number;
  readonly maxBytesPerSecond: number;
}

export function frameLimitsOf(limits: BusSection['limits']): FrameLimits {
  return {
    maxBytes: limits.max_frame_bytes,
    maxPoints: limits.max_points,
    maxMessagesPerSecond: limits.max_messages_per_second,
    maxBytesPerSecond: limits.max_bytes_per_second,
  };
}

export const DEFAULT_LIMITS = frameLimitsOf(DEFAULT_BUS_LIMITS);

/** Refuses a message without reading it. */
export class Gate {
  readonly limits: FrameLimits;
  #messages = Infinity;
  #bytes = Infinity;
  #filledAtMs = 0;

  constructor(limits: FrameLimits) {
    this.limits = limits;
  }

  refusal({ topic, payload, retained }: BusMessage, nowMs: number): Reject | undefined {
    const { maxBytes, maxMessagesPerSecond, maxBytesPerSecond } = this.limits;
    if (retained) {
      return { cause: 'retained', message: `the message on ${quote(topic)} was retained, so it may be of any age` };
    }
    if (payload.length > maxBytes) {
      return { cause: 'too_large', message: `the message has ${payload.length} bytes, and the limit is ${maxBytes}` };
    }
    if (this.#admits(payload.length, nowMs)) return undefined;
    const limit = `${maxMessagesPerSecond} messages or ${maxBytesPerSecond} bytes a second`;
    return { cause: 'too_fast', message: `more arrives than the limit of ${limit}` };
  }

  /** Two token buckets, of messages and of bytes, each of which holds one second's worth. */
  #admits(bytes: number, nowMs: number): boolean {
    const { maxMessagesPerSecond, maxBytesPerSecond, maxBytes } = this.limits;
    const seconds = Math.max(0, nowMs - this.#filledAtMs) / 1000;
    this.#filledAtMs = nowMs;
    this.#messages = Math.min(maxMessagesPerSecond, this.#messages + seconds * maxMessagesPerSecond);
    this.#bytes = Math.min(Math.max(maxBytesPerSecond, maxBytes), this.#bytes + seconds * maxBytesPerSecond);
    if (this.#messages < 1 || this.#bytes < bytes) return false;
    this.#messages -= 1;
    this.#bytes -= bytes;
    return true;
  }
}
