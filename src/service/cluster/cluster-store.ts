/** Stored state and leadership for replicas that share a NATS JetStream bucket. */
import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { busAddressOf } from '../../bus/address.js';
import type { BusAddress } from '../../bus/bus.js';
import { NatsSession } from '../../bus/transport/nats.js';
import { ReconnectingBus } from '../../bus/transport/reconnecting-bus.js';
import { endpointsOf, protocolOf } from '../../bus/url.js';
import { durationMs } from '../../config/duration.js';
import { CLUSTER_VARIABLES, type ClusterSection } from '../../config/sections/cluster.js';
import { InputError, messageOf } from '../../errors.js';
import type { StateStore, Tenure } from '../state/store.js';
import { Bucket, type Entry } from './bucket.js';
import { Lease, leaseKey } from './lease.js';
import { type Announcement, Peers } from './peers.js';

export type ClusterLog = (level: 'info' | 'warn', message: string) => void;

const SHORTEST_LEASE_MS = 500;
const LONGEST_POLL_MS = 200;
/** Shares of the lease. */
const POLL_SHARE = 1 / 15;
const ANNOUNCEMENT_SHARE = 1 / 6;
const REQUEST_SHARE = 1 / 3;
/** How long a lease that can be had is left to a less busy replica. */
const COURTESY_SHARE = 1 / 10;

/** Throws an `InputError` for all that can be found wrong in the section without connecting. */
export function clusterAddressOf(section: ClusterSection): BusAddress {
  if (protocolOf(section.url) !== 'nats') throw new InputError('cluster.url must be nats:// or tls://');
  if (durationMs(section.lease) < SHORTEST_LEASE_MS) {
    throw new InputError(`cluster.lease must be at least ${SHORTEST_LEASE_MS}ms`);
  }
  return busAddressOf(section, CLUSTER_VARIABLES);
}

/** Returns at once, and connects when NATS is there. */
export function openClusterStore(section: ClusterSection, log: ClusterLog): StateStore {
  return new ClusterStore(section, clusterAddressOf(section), log);
}

class ClusterStore implements StateStore {
  readonly shared = true;
  readonly #replica = `${hostname()}-${process.pid}-${randomBytes(2).toString('hex')}`;
  readonly #leaseMs: number;
  readonly #subject: string;
  readonly #log: ClusterLog;
  readonly #bus: ReconnectingBus<NatsSession>;
  readonly #bucket: Bucket;
  readonly #peers: Peers;
  readonly #timer: NodeJS.Timeout;
  readonly #leases = new Map<string, Lease>();
  readonly #awaited = new Set<string>();
  #claimsUnderWay = 0;
  #isClosed = false;
  #trouble?: { readonly sinceMs: number; isTold: boolean };

  constructor(section: ClusterSection, address: BusAddress, log: ClusterLog) {
    const leaseMs = durationMs(section.lease);
    this.#leaseMs = leaseMs;
    this.#subject = `vvo-replicas.${section.bucket}`;
    this.#log = log;
    const options = { subscriptions: [this.#subject], pingIntervalMs: ANNOUNCEMENT_SHARE * leaseMs };
    this.#bus = new ReconnectingBus(
      endpointsOf(address),
      (server, hooks) => new NatsSession(server, address, options, hooks),
    );
    this.#bucket = new Bucket(
      { name: section.bucket, copies: section.copies, timeoutMs: Math.ceil(REQUEST_SHARE * leaseMs) },
      () => this.#bus.session?.connection,
    );
    this.#peers = new Peers(this.#replica, leaseMs / 2);
    this.#bus.messages$.subscribe(({ payload }) => this.#peers.hear(payload, performance.now()));
    this.#bus.events$.subscribe((event) => {
      if (event.type === 'connected') log('info', `joined the cluster as the replica ${this.#replica}`);
      else if (event.type !== 'connecting') log('warn', `cluster: ${event.message}`);
    });
    this.#timer = setInterval(() => {
      this.#shedLoad();
      this.#announce();
    }, ANNOUNCEMENT_SHARE * leaseMs);
  }

  async acquire(network: string, signal: AbortSignal): Promise<Tenure | undefined> {
    const isWanted = (): boolean => !signal.aborted && !this.#isClosed;
    this.#awaited.add(network);
    const lease = await this.#standBy(network, isWanted);
    this.#awaited.delete(network);
    this.#announce();
    if (isWanted()) return lease;
    await lease?.release();
    return undefined;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#timer);
    this.#awaited.clear();
    await Promise.all([...this.#leases.values()].map((lease) => lease.release()));
    await this.#bus.close();
  }

  get #leads(): number {
    return this.#leases.size + this.#claimsUnderWay;
  }

  /** Polls, since a lease that runs out changes nothing that could be watched. */
  async #standBy(network: string, isWanted: () => boolean): Promise<Lease | undefined> {
    let seen = { revision: -1, sinceMs: 0 };
    while (isWanted()) {
      let pauseMs = Math.min(LONGEST_POLL_MS, POLL_SHARE * this.#leaseMs);
      try {
        const entry = await this.#bucket.read(leaseKey(network));
        if (entry.revision !== seen.revision) seen = { revision: entry.revision, sinceMs: performance.now() };
        const remainingMs = seen.sinceMs + this.#waitMs(network, entry) - performance.now();
        if (remainingMs <= 0 && isWanted()) return await this.#claim(network, entry.revision);
        pauseMs = Math.min(pauseMs, remainingMs);
        this.#noteHealth();
      } catch (error) {
        this.#noteTrouble(error);
      }
      await sleep(Math.max(1, pauseMs));
    }
    return undefined;
  }

  /** How long a lease must stay as it is before this replica claims it. */
  #waitMs(network: string, { revision, deed }: Entry): number {
    if (deed?.successor === this.#replica) return 0;
    const isFree = revision === 0 || deed?.successor === null;
    const isBusier = this.#leads > (this.#peers.idlest(network, performance.now())?.leads ?? Infinity);
    return ((isFree ? 0 : 1) + (isBusier ? COURTESY_SHARE : 0)) * this.#leaseMs;
  }

  async #claim(network: string, revision: number): Promise<Lease> {
    const terms = { bucket: this.#bucket, network, replica: this.#replica, leaseMs: this.#leaseMs };
    this.#claimsUnderWay++;
    const lease = await Lease.claim(terms, revision).finally(() => this.#claimsUnderWay--);
    if (!lease.isHeld()) throw new Error('a claim was answered too late');
    this.#leases.set(network, lease);
    lease.ended.addEventListener('abort', () => this.#leases.delete(network));
    this.#noteHealth();
    return lease;
  }

  /** One network at a time, and only where that evens the load, so that none goes back and forth. */
  #shedLoad(): void {
    for (const [network, lease] of this.#leases) {
      const peer = this.#peers.idlest(network, performance.now(), this.#leaseMs);
      if (peer && peer.leads + 1 < this.#leases.size) {
        void lease.handOver(peer.replica);
        return;
      }
    }
  }

  #announce(): void {
    const announcement: Announcement = { replica: this.#replica, leads: this.#leads, awaits: [...this.#awaited] };
    this.#bus.publish({ topic: this.#subject, payload: JSON.stringify(announcement) });
  }

  /** A lost race or an election passes by itself, and the connection's own faults are told as they happen. */
  #noteTrouble(error: unknown): void {
    if (!this.#bus.session) return;
    this.#trouble ??= { sinceMs: performance.now(), isTold: false };
    if (this.#trouble.isTold || performance.now() - this.#trouble.sinceMs < this.#leaseMs) return;
    this.#trouble.isTold = true;
    const hint = 'JetStream must be on, with most of its servers up';
    this.#log('warn', `cannot use the NATS bucket ${this.#bucket.name}: ${messageOf(error)} (${hint}); still trying`);
  }

  #noteHealth(): void {
    if (this.#trouble?.isTold) this.#log('info', `the NATS bucket ${this.#bucket.name} works again`);
    this.#trouble = undefined;
  }
}
