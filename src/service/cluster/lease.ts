/**
 * One replica's tenure of one network: a lease that it keeps rewriting, and the state.
 *
 * No clocks need agree. A leader counts its time from before it sent a renewal, and a standby from after it saw one.
 */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../errors.js';
import type { Tenure } from '../state/store.js';
import type { Bucket, Deed } from './bucket.js';

/** Shares of the lease. What is left after `HELD_SHARE` is the time that a last command has to arrive. */
const HELD_SHARE = 0.8;
const RENEWAL_SHARE = 1 / 6;
const RETRY_SHARE = 1 / 30;

export const leaseKey = (network: string): string => `lease.${network}`;
const stateKey = (network: string): string => `state.${network}`;

export interface LeaseTerms {
  readonly bucket: Bucket;
  readonly network: string;
  readonly replica: string;
  readonly leaseMs: number;
}

export class Lease implements Tenure {
  readonly place: string;
  readonly lost: Promise<string>;
  readonly #terms: LeaseTerms;
  readonly #owner: Deed;
  readonly #revisions = new Map<string, number>();
  readonly #ending = new AbortController();
  #lose: (cause: string) => void = () => {};
  /** The monotonic clock stops while a machine sleeps, and the other can be set back: either can end the lease. */
  #renewedAt = { monotonicMs: performance.now(), wallMs: Date.now() };
  #expiry?: NodeJS.Timeout;
  #renewing: Promise<void> = Promise.resolve();
  #released?: Promise<void>;
  #state?: Promise<string | undefined>;

  /** Rejects unless the lease was still at `revision`. */
  static async claim(terms: LeaseTerms, revision: number): Promise<Lease> {
    const lease = new Lease(terms);
    const key = leaseKey(terms.network);
    lease.#revisions.set(key, await terms.bucket.write(key, lease.#owner, revision));
    lease.#renewing = lease.#keepRenewing();
    return lease;
  }

  private constructor(terms: LeaseTerms) {
    this.place = `the NATS bucket ${terms.bucket.name}, key ${stateKey(terms.network)}`;
    this.lost = new Promise((resolve) => {
      this.#lose = resolve;
    });
    this.#terms = terms;
    this.#owner = { tenure: randomUUID(), replica: terms.replica };
  }

  /** Aborts when the tenure ends in any way. */
  get ended(): AbortSignal {
    return this.#ending.signal;
  }

  isHeld(): boolean {
    if (this.#remainingMs() <= 0) this.#end('its lease could not be renewed in time');
    return !this.ended.aborted;
  }

  load(): Promise<string | undefined> {
    this.#state ??= this.#takeState().catch((error) => {
      this.#state = undefined;
      throw error;
    });
    return this.#state;
  }

  async save(text: string): Promise<void> {
    await this.load();
    await this.#persist(() => this.#rewrite(stateKey(this.#terms.network), { ...this.#owner, text }));
    this.#state = Promise.resolve(text);
  }

  release(): Promise<void> {
    return this.#giveUp(null);
  }

  handOver(successor: string): Promise<void> {
    this.#end(`it was handed over to the replica ${successor}, which leads fewer networks`);
    return this.#giveUp(successor);
  }

  #giveUp(successor: string | null): Promise<void> {
    this.#end();
    // If this fails, the lease is someone else's already, or runs out by itself.
    this.#released ??= this.#renewing
      .then(() => this.#rewrite(leaseKey(this.#terms.network), { ...this.#owner, successor }))
      .catch(() => {});
    return this.#released;
  }

  #end(cause?: string): void {
    if (this.ended.aborted) return;
    clearTimeout(this.#expiry);
    this.#ending.abort();
    if (cause) this.#lose(cause);
  }

  #remainingMs(): number {
    const { monotonicMs, wallMs } = this.#renewedAt;
    return HELD_SHARE * this.#terms.leaseMs - Math.max(performance.now() - monotonicMs, Date.now() - wallMs);
  }

  #watchExpiry(): void {
    clearTimeout(this.#expiry);
    if (this.isHeld()) this.#expiry = setTimeout(() => this.#watchExpiry(), this.#remainingMs() + 1);
  }

  async #keepRenewing(): Promise<void> {
    const { network, leaseMs } = this.#terms;
    const renew = async (): Promise<void> => {
      const sentAt = { monotonicMs: performance.now(), wallMs: Date.now() };
      await this.#rewrite(leaseKey(network), this.#owner);
      if (this.isHeld()) this.#renewedAt = sentAt;
    };
    while (this.isHeld()) {
      this.#watchExpiry();
      await this.#pause(RENEWAL_SHARE * leaseMs);
      await this.#persist(renew).catch(() => {});
    }
  }

  /** Writing the state back proves that it was the latest, and fails any save of an earlier leader that is on its way. */
  async #takeState(): Promise<string | undefined> {
    const { bucket, network } = this.#terms;
    const key = stateKey(network);
    const { deed, isUnreadable } = await this.#persist(async () => {
      const entry = await bucket.read(key);
      if (entry.isUnreadable) return entry;
      if (!this.isHeld()) throw new Error('the lease has ended');
      this.#revisions.set(key, await bucket.write(key, { ...this.#owner, text: entry.deed?.text }, entry.revision));
      return entry;
    });
    if (isUnreadable) throw new Error('it is damaged, or was written by a later version');
    return deed?.text;
  }

  /** After a failure, finds out whose the key is now: a write that timed out may have been stored all the same. */
  async #rewrite(key: string, deed: Deed): Promise<void> {
    const { bucket } = this.#terms;
    const revision = this.#revisions.get(key) ?? 0;
    try {
      this.#revisions.set(key, await bucket.write(key, deed, revision));
    } catch (error) {
      const now = await bucket.read(key);
      if (now.deed?.tenure === deed.tenure) this.#revisions.set(key, Math.max(revision, now.revision));
      else if (now.revision > revision || now.revision === 0) {
        this.#end(
          now.deed ? `the replica ${now.deed.replica} has taken over` : `the key ${key} was changed or removed`,
        );
      }
      throw error;
    }
  }

  /** Tries for as long as a lease lasts, while this one is held. */
  async #persist<Result>(attempt: () => Promise<Result>): Promise<Result> {
    const { leaseMs } = this.#terms;
    const lastTryMs = performance.now() + leaseMs;
    while (this.isHeld()) {
      try {
        return await attempt();
      } catch (error) {
        if (performance.now() > lastTryMs) throw new Error(`NATS failed: ${messageOf(error)}`);
        await this.#pause(RETRY_SHARE * leaseMs);
      }
    }
    throw new Error('the lease has ended');
  }

  #pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.ended }).catch(() => {});
  }
}
