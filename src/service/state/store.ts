/**
 * Where each network's state is kept, and who may command it. A store deals in text: what the text means, its version
 * and the epoch in it are the business of `record.ts`.
 */

/** The sole right to command one network and to write its state. */
export interface Tenure {
  /** Where the state is, for messages: a file, or a bucket and key. */
  readonly place: string;
  /** The text last saved by anyone; undefined if there is none. Rejects if there is one and it cannot be read. */
  load(): Promise<string | undefined>;
  /**
   * Replaces the text atomically, and resolves once it would outlive a crash. Rejects if it might not, or if another
   * process may have taken over. Calls never overlap.
   */
  save(text: string): Promise<void>;
  /** Asked just before each publication. It must read a clock, not a flag: the process may have been paused. */
  isHeld(): boolean;
  /** Resolves with the cause, in words, if the tenure ends other than by `release`. */
  readonly lost: Promise<string>;
  /** Lets another process take the network at once. Never rejects, and is harmless after a loss. */
  release(): Promise<void>;
}

export interface StateStore {
  /** True where replicas share the store, so that standing by is a healthy state. */
  readonly shared: boolean;
  /**
   * Resolves when this process leads the network, however long that takes, or with undefined once `signal` aborts. It
   * is called again after each loss.
   */
  acquire(network: string, signal: AbortSignal): Promise<Tenure | undefined>;
  close(): Promise<void>;
}
