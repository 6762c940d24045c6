/** The key-value bucket, whose one primitive is JetStream's compare-and-set. */
import { jetstream, StorageType } from '@nats-io/jetstream';
import { type KV, Kvm } from '@nats-io/kv';
import type { NatsConnection } from '@nats-io/transport-node';
import { parseJson } from '../../bus/validation.js';

const FORMAT_VERSION = 1;
/** NATS servers before 2.10. */
const RACY_VERSIONS = /^2\.\d\./;
const MOST_SPENT_IDS = 8;

/** The value of a key. */
export interface Deed {
  /** The tenure that wrote it. */
  readonly tenure: string;
  readonly replica: string;
  /** In a lease that was given up: the replica that is to take it, or null for any. */
  readonly successor?: string | null;
  /** In a state. */
  readonly text?: string;
}

export interface Entry {
  /** 0 for a key that was never written. */
  readonly revision: number;
  readonly deed?: Deed;
  /** True if the key holds something that is not ours, or of another version. */
  readonly isUnreadable?: boolean;
}

export interface BucketOptions {
  readonly name: string;
  readonly copies?: number;
  readonly timeoutMs: number;
}

export class Bucket {
  readonly name: string;
  readonly #options: BucketOptions;
  readonly #connection: () => NatsConnection | undefined;
  #opened?: { readonly connection: NatsConnection; readonly store: Promise<KV> };

  constructor(options: BucketOptions, connection: () => NatsConnection | undefined) {
    this.name = options.name;
    this.#options = options;
    this.#connection = connection;
  }

  /** It may be out of date, which the next `write` then shows. */
  async read(key: string): Promise<Entry> {
    const entry = await this.#use((store) => store.get(key));
    if (entry?.operation !== 'PUT') return { revision: entry?.revision ?? 0 };
    const json = parseJson(entry.value) as (Deed & { version?: unknown }) | null | undefined;
    return json?.version === FORMAT_VERSION
      ? { revision: entry.revision, deed: json }
      : { revision: entry.revision, isUnreadable: true };
  }

  /** Resolves with the new revision, if the key was still at `revision`. One that rejects may yet have been stored. */
  write(key: string, deed: Deed, revision: number): Promise<number> {
    const value = JSON.stringify({ version: FORMAT_VERSION, ...deed });
    return this.#use(async (_, connection) => {
      // A cluster of these versions may compare before it agrees on an order, and so let two writes from one revision
      // through. It does drop a repeated message ID in the agreed order.
      const needsId = revision > 0 && RACY_VERSIONS.test(connection.info?.version ?? '');
      const terms = { expect: { lastSubjectSequence: revision }, timeout: this.#options.timeoutMs };
      for (let attempt = 0; ; attempt++) {
        const msgID = needsId ? `${key}@${revision}/${attempt}` : undefined;
        const { seq, duplicate } = await jetstream(connection).publish(`$KV.${this.name}.${key}`, value, {
          ...terms,
          msgID,
        });
        if (!duplicate) return seq;
        // An ID that went to no later write is no rival's: a restarted server may number the same writes lower.
        if (seq > revision || attempt >= MOST_SPENT_IDS)
          throw new Error(`${key} was written at the same time by another`);
      }
    });
  }

  async #use<Result>(act: (store: KV, connection: NatsConnection) => Promise<Result>): Promise<Result> {
    const connection = this.#connection();
    if (!connection) throw new Error('NATS is not connected');
    if (this.#opened?.connection !== connection) this.#opened = { connection, store: this.#open(connection) };
    const opened = this.#opened;
    const forget = (error: unknown): never => {
      if (this.#opened === opened) this.#opened = undefined;
      throw error;
    };
    const store = await opened.store.catch(forget);
    return act(store, connection).catch((error) =>
      /stream not found/.test(String(error)) ? forget(error) : Promise.reject(error),
    );
  }

  async #open(connection: NatsConnection): Promise<KV> {
    const { name, copies = connection.info?.cluster ? 3 : 1, timeoutMs } = this.#options;
    // A direct read may be answered by a server that lags.
    const settings = { history: 1, replicas: copies, allow_direct: false };
    const store = await new Kvm(jetstream(connection, { timeout: timeoutMs })).create(name, settings);
    const { ttl, storage } = await store.status();
    if (ttl === 0 && storage === StorageType.File) return store;
    throw new Error('it would lose state, since it has a TTL or is kept in memory; name another in cluster.bucket');
  }
}
