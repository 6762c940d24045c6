/** A process's networks, with what they share: the store, the workers and the HTTP server. */
import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import { InputError, messageOf } from '../errors.js';
import type { HttpBackend } from './http/backend.js';
import { httpOptionsOf } from './http/options.js';
import { type HttpServer, startHttp } from './http/server.js';
import { Monitor } from './metrics/monitor.js';
import { NetworkService } from './network-service.js';
import { openDirectoryStore, openMemoryStore } from './state/local-stores.js';
import type { StateStore } from './state/store.js';
import type { Term } from './term.js';
import { WorkerPool } from './workers/pool.js';

/** Even on few cores, so that the system can run one network while another's solve drags on. */
const LEAST_DEFAULT_WORKERS = 4;

/** No earlier run of the service, in this process or one before it, ended after this. */
let lastEndMs = performance.timeOrigin;

interface Shared {
  readonly networks: Map<string, NetworkService>;
  readonly monitor: Monitor;
  readonly store: StateStore;
  readonly pool: WorkerPool;
}

export interface ServiceOptions {
  /** One for each network. The keys of the process are read from the first. */
  readonly configs: readonly Config[];
  readonly log: Logger;
  /** Stops the service. */
  readonly signal: AbortSignal;
  /** True if the mode was asked for at this very start, and not left to a file. */
  readonly isModeExplicit?: boolean;
  /** The HTTP token, if the configuration names none. */
  readonly defaultToken?: string;
  /** Models are still loading then; `/readyz` says when they are done. */
  readonly onServing?: (http: Pick<HttpServer, 'url' | 'consoleLink'>) => void;
}

/** Resolves after the signal, once all is closed. Rejects with the cause if no network can be run. */
export async function runService(options: ServiceOptions): Promise<void> {
  const { configs, log, defaultToken, onServing } = options;
  const [shared] = configs;
  const { token = defaultToken, ...address } = httpOptionsOf(shared.http);
  const monitor = new Monitor({ mostDevices: shared.http.max_device_series });
  const networks = new Map<string, NetworkService>();
  const store = await openStore(shared, log);
  const pool = new WorkerPool(shared.workers ?? Math.max(LEAST_DEFAULT_WORKERS, availableParallelism()), log);
  let http: HttpServer | undefined;
  try {
    http = await startHttp({ ...address, token }, { monitor, backend: backendOf(networks, monitor), log });
    log.info({ url: http.url, version: monitor.version }, 'serving metrics and the console');
    onServing?.(http);
    await runNetworks(options, { networks, monitor, store, pool });
  } finally {
    await Promise.all([pool.close(), http?.close(), store.close()]);
    lastEndMs = Date.now();
  }
}

async function runNetworks(options: ServiceOptions, { networks, monitor, store, pool }: Shared): Promise<void> {
  const { configs, log, isModeExplicit = false } = options;
  const giveUp = new AbortController();
  const signal = AbortSignal.any([options.signal, giveUp.signal]);
  setMaxListeners(0, signal);
  const failures = (): unknown[] => [...networks.values()].map(({ failure }) => failure);
  // A replica outlasts failures that may be its cluster's. A lone process with nothing to run ends.
  const onFailure = (): void => {
    if (!store.shared && !failures().includes(undefined)) giveUp.abort();
  };
  const common = { isModeExplicit, hasNeighbours: configs.length > 1, store, signal, sinceMs: lastEndMs, onFailure };
  for (const config of configs) {
    const { name } = config;
    const own = { config, seat: pool.seat(name), monitor: monitor.network(name), log: log.child({ network: name }) };
    networks.set(name, new NetworkService({ ...common, ...own }));
  }
  if (!signal.aborted) await Promise.all([...networks.values()].map((network) => network.run()));
  if (!options.signal.aborted) throw causeOf(failures());
}

async function openStore({ state_directory: directory, cluster }: Config, log: Logger): Promise<StateStore> {
  // In a cluster the directory holds only audit logs, but two processes must not share those either.
  const local = directory === undefined ? openMemoryStore() : await openDirectoryStore(directory);
  if (!cluster) return local;
  try {
    const { openClusterStore } = await import('./cluster/cluster-store.js');
    const store = openClusterStore(cluster, (level, message) => log[level](message));
    return {
      shared: store.shared,
      acquire: (network, signal) => store.acquire(network, signal),
      close: () => store.close().finally(() => local.close()),
    };
  } catch (error) {
    await local.close();
    throw error;
  }
}

function backendOf(networks: ReadonlyMap<string, NetworkService>, monitor: Monitor): HttpBackend {
  const termOf = (name: string): Term => {
    const network = networks.get(name);
    if (!network) throw new InputError(`there is no network ${JSON.stringify(name)}`);
    return network.term;
  };
  return {
    // One network that has failed does not take the process out of service for the others.
    isReady: () => {
      const working = [...monitor.networks.values()].filter(({ role }) => role !== 'failed');
      return working.length > 0 && working.every(({ role, busConnected }) => role === 'standby' || busConnected);
    },
    topology: async (name) => termOf(name).decider.topology(),
    picture: async (name) => termOf(name).decider.picture(),
    act: async (name, action, by) => termOf(name).act(action, by),
  };
}

function causeOf(failures: readonly unknown[]): unknown {
  const unexpected = failures.find((failure) => !(failure instanceof InputError));
  return unexpected ?? new InputError([...new Set(failures.map(messageOf))].join('\n'));
}
