/** One network's life in a process: load its model, then lead it whenever the store allows. */
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { linkOptionsOf } from '../bus/configured-link.js';
import { openLink } from '../bus/link.js';
import { describeUrl, endpointsOf } from '../bus/url.js';
import type { Config } from '../config/schema.js';
import { InputError, messageOf } from '../errors.js';
import { PointTable } from '../network/points.js';
import { withFairLimits } from './fair-limits.js';
import type { NetworkMonitor } from './metrics/network-monitor.js';
import { controllerOptionsOf, modelConfigOf } from './model.js';
import { paceOf } from './pace.js';
import { StateKeeper } from './state/keeper.js';
import { networkDirectory } from './state/local-stores.js';
import type { StateStore, Tenure } from './state/store.js';
import { type Post, Term } from './term.js';
import { type Seat, SLOW_JOB_LIMIT_MS } from './workers/pool.js';
import type { Answers } from './workers/protocol.js';
import { isMove } from './workers/thread.js';

const OWN_WORKER_FROM_NODES = 1000;
/** After a failure to start, as on a damaged store that someone may be restoring. */
const RETRY_MS = 5000;

export interface NetworkParts {
  readonly config: Config;
  readonly isModeExplicit: boolean;
  /** True if the process has other networks. */
  readonly hasNeighbours: boolean;
  readonly store: StateStore;
  readonly seat: Seat;
  readonly monitor: NetworkMonitor;
  readonly log: Logger;
  readonly signal: AbortSignal;
  /** By the wall clock, a moment by which any earlier run had ended. */
  readonly sinceMs: number;
  readonly onFailure: () => void;
}

export class NetworkService {
  readonly #parts: NetworkParts;
  #term: Term | undefined;
  /** Why it is not running, if it has failed. */
  failure: unknown;

  constructor(parts: NetworkParts) {
    this.#parts = parts;
  }

  get term(): Term {
    if (this.#term && this.#parts.monitor.role === 'leading') return this.#term;
    throw new Error('This process does not lead the network.');
  }

  /** Never rejects. Resolves after the signal, or at once if the model cannot be used. */
  async run(): Promise<void> {
    const { store, config, monitor, signal, seat } = this.#parts;
    const stop = (): void => (this.#term ? this.#term.stop() : seat.leave());
    signal.addEventListener('abort', stop);
    const post = await this.#prepare().catch((error) => this.#fail(error));
    while (post && !signal.aborted) {
      if (store.shared) monitor.onRole('standby');
      try {
        const tenure = await store.acquire(config.name, signal);
        if (tenure) await this.#lead(post, tenure).finally(() => tenure.release());
      } catch (error) {
        this.#fail(error);
        await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
      }
    }
    signal.removeEventListener('abort', stop);
    seat.leave();
  }

  async #prepare(): Promise<Post> {
    const { config, hasNeighbours, seat, monitor, log } = this.#parts;
    const pace = paceOf(config);
    const { network, sha256 } = await this.#load();
    const options = controllerOptionsOf(config);
    // Other networks' frames and leases share this thread.
    const points = await PointTable.inSlices(network, setImmediate);
    const given = linkOptionsOf(config, network);
    // In lock step, a frame that is refused is waited for.
    const link = hasNeighbours && pace.clock === 'wall' ? withFairLimits(given, points) : given;
    endpointsOf(link.bus);
    if (config.service.own_worker ?? network.nodes.length >= OWN_WORKER_FROM_NODES) seat.keepApart();
    monitor.onModel(network);
    for (const warning of network.warnings) log.warn(warning);
    const size = { nodes: network.nodes.length, devices: network.devices.length };
    log.info({ model: config.model, ...size, bus: describeUrl(link.bus.url) }, 'model loaded');
    const { state_directory: directory, audit } = config;
    return {
      ...{ points, pace, seat, monitor, log },
      model: { network, sha256, config: modelConfigOf(config), options },
      openLink: () => openLink(link),
      audit: directory
        ? { directory: networkDirectory(directory, config.name), fileBytes: audit.file_mb * 1e6, files: audit.files }
        : undefined,
    };
  }

  /** In a worker, so that a large model keeps neither HTTP nor the other networks waiting. */
  async #load(): Promise<Answers['load']> {
    const { config, seat, signal } = this.#parts;
    const request = { type: 'load', config: { ...modelConfigOf(config), places: config.places } } as const;
    for (;;) {
      try {
        return await seat.call(request, SLOW_JOB_LIMIT_MS);
      } catch (error) {
        if (!isMove(error) || signal.aborted) throw error;
      }
    }
  }

  async #lead(post: Post, tenure: Tenure): Promise<void> {
    const { config, isModeExplicit, store, sinceMs, signal, monitor, log } = this.#parts;
    // A take-over is nobody's instruction, so it keeps the mode whatever flags its replica was started with.
    const wanted = { mode: config.mode, isExplicit: isModeExplicit && !store.shared };
    const keeper = await StateKeeper.open(tenure, config.name, wanted, sinceMs);
    if (signal.aborted) return;
    const term = new Term(post, tenure, keeper);
    this.#term = term;
    void tenure.lost.then((cause) => {
      term.stop();
      log.warn(`no longer leading the network: ${cause}`);
    });
    await term.run(() => {
      const { mode } = keeper.control;
      this.failure = undefined;
      monitor.onRole('leading');
      log.info({ epoch: keeper.epoch, state_at: tenure.place }, 'leading the network');
      if (mode !== config.mode) log.warn(`the mode is ${mode}, as an operator left it, and not ${config.mode}`);
    });
  }

  #fail(error: unknown): void {
    const { monitor, log, signal, onFailure } = this.#parts;
    if (signal.aborted) return;
    const problem = messageOf(error);
    const isNews = this.failure === undefined || problem !== messageOf(this.failure);
    if (isNews) log.error({ err: error instanceof InputError ? undefined : error }, problem);
    this.failure = error;
    monitor.onRole('failed', problem);
    onFailure();
  }
}
