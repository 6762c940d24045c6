import type { BusMessage, Publication } from './bus.js';
import type { Frame } from './frame.js';
import type { SetpointsMessage } from './messages.js';
import type { Reject } from './rejects.js';

/** What a dialect may do to the link that it serves. */
export interface DialectPort {
  frame(frame: Frame): void;
  reject(reject: Reject): void;
  publish(publication: Publication): boolean;
  warn(message: string): void;
}

/** A way of speaking to the plant, beside the contract's own messages. */
export interface Dialect {
  readonly subscriptions: readonly string[];
  /** False for a message that is not this dialect's. */
  receive(message: BusMessage, nowMs: number): boolean;
  /** Sends those of the commands that it has a tag for. */
  command(message: SetpointsMessage): void;
  connectionChanged?(isConnected: boolean): void;
  close?(): void;
}
