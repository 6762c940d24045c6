import { readFileSync } from 'node:fs';
import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { packagePath } from '../../package-path.js';
import { type Counters, createCounters } from './counters.js';
import { registerGauges } from './gauges.js';
import { NetworkMonitor } from './network-monitor.js';

/** Gauges that are named like counters, which `promtool check metrics` refuses. */
const MISNAMED = ['nodejs_active_handles_total', 'nodejs_active_requests_total', 'nodejs_active_resources_total'];

export interface MonitorOptions {
  /** How many of a network's devices get series of their own. */
  readonly mostDevices?: number;
  /** The wall clock, in epoch milliseconds. */
  readonly now?: () => number;
}

/** All that a process shows of itself, as metrics and through the API. */
export class Monitor {
  readonly version: string = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version;
  readonly registry = new Registry();
  readonly #networks = new Map<string, NetworkMonitor>();
  readonly #counters: Counters = createCounters(this.registry);
  readonly #now: () => number;
  readonly #refusals = new Counter({
    name: 'vvo_http_refusals_total',
    help: 'HTTP requests refused for their token, host or origin.',
    registers: [this.registry],
  });

  constructor({ mostDevices = 500, now = Date.now }: MonitorOptions = {}) {
    this.#now = now;
    registerGauges(this.registry, () => this.#networks.values(), mostDevices);
    new Gauge({
      name: 'vvo_build_info',
      help: 'Always 1; the labels give the versions.',
      labelNames: ['version', 'node'],
      registers: [this.registry],
    }).set({ version: this.version, node: process.versions.node }, 1);
    collectDefaultMetrics({ register: this.registry });
    for (const name of MISNAMED) this.registry.removeSingleMetric(name);
  }

  get networks(): ReadonlyMap<string, NetworkMonitor> {
    return this.#networks;
  }

  /** The same monitor for the same name. A new one has the role `loading`. */
  network(name: string): NetworkMonitor {
    const monitor = this.#networks.get(name) ?? new NetworkMonitor(name, this.#counters, this.#now);
    this.#networks.set(name, monitor);
    return monitor;
  }

  onHttpRefusal(): void {
    this.#refusals.inc();
  }
}
