import type { RejectCause } from '../../bus/rejects.js';
import type { Alarm, CycleReport, DeviceReport, FrameReceipt, SolveFigures, Status } from '../../control/types.js';
import type { Network } from '../../network/model.js';
import { CommandLog, type Dispatch } from './command-log.js';
import type { Counters } from './counters.js';
import { Trend } from './trend.js';
import { type Band, usualBand } from './usual-band.js';
import type { Role } from './vocabulary.js';

const JOULES_PER_MW_MS = 1000;

/** What only the service knows of a cycle. */
export interface CycleDelivery {
  /** False if the message could not be published. */
  readonly published?: boolean;
  /** The time taken to store the state and publish. */
  readonly publishMs?: number;
  /** From the arrival of the newest frame to the end of the cycle. Absent where no frame set the cycle off. */
  readonly latencyMs?: number;
}

/** What this process knows of a network while it leads it. */
interface Latest {
  status?: Status;
  report?: CycleReport;
  solve?: SolveFigures & { readonly solveMs: number };
  devices: readonly DeviceReport[];
  /** By the wall clock. */
  frameAtMs?: number;
}

/** The service tells this what happens to one network. Metrics and the console read it. */
export class NetworkMonitor {
  role: Role = 'loading';
  problem?: string;
  busConnected = false;
  band: Band = {};
  latest: Latest = { devices: [] };
  readonly trend = new Trend();
  readonly commands = new CommandLog();
  /** Net of what control cost. */
  readonly savedJoules = { losses: 0, demand: 0 };
  #alarmsSinceMs = new Map<string, number>();
  /** How far the controller's clock is ahead of the wall's, as it is in a simulation. */
  #aheadMs = 0;
  readonly #counters: Counters;

  constructor(
    readonly name: string,
    counters: Counters,
    readonly now: () => number,
  ) {
    this.#counters = counters;
    counters.start(name);
  }

  /** `problem` says why it has failed or stands by. A process that does not lead forgets the network's figures. */
  onRole(role: Role, problem?: string): void {
    if (role === 'leading' && this.role !== 'leading') this.#counters.tenures.inc({ network: this.name });
    if (role === 'standby' || role === 'failed') {
      this.latest = { devices: [] };
      this.#alarmsSinceMs.clear();
      this.busConnected = false;
    }
    this.role = role;
    this.problem = problem;
  }

  onModel(network: Network): void {
    this.band = usualBand(network);
  }

  onBus(connected: boolean): void {
    if (this.busConnected && !connected) this.#counters.busLosses.inc({ network: this.name });
    this.busConnected = connected;
  }

  /** A frame has arrived and parsed. */
  onFrame(): void {
    this.latest.frameAtMs = this.now();
    this.#counters.frames.inc({ network: this.name });
  }

  onReject(cause: RejectCause): void {
    this.#counters.rejects.inc({ network: this.name, cause });
  }

  onReceipt({ refused }: Pick<FrameReceipt, 'refused'>): void {
    for (const { cause } of refused) this.#counters.rejects.inc({ network: this.name, cause });
  }

  onWorkerRestart(): void {
    this.#counters.workerRestarts.inc({ network: this.name });
  }

  /** For changes between cycles: the start, a fault, an operator's action. */
  onStatus(status: Status, devices?: readonly DeviceReport[]): void {
    const before = this.#alarmsSinceMs;
    if (before.size + status.alarms.length > 0) {
      const nowMs = this.now() + this.#aheadMs;
      this.#alarmsSinceMs = new Map(status.alarms.map(alarmKey).map((key) => [key, before.get(key) ?? nowMs]));
    }
    if (status.state !== 'controlling' && status.state !== 'advising') this.latest.report = undefined;
    this.latest.status = status;
    if (devices) this.latest.devices = devices;
  }

  onCycle(report: CycleReport, delivery: CycleDelivery = {}): void {
    const sent = delivery.published === false ? 'unsent' : 'sent';
    const dispatch = report.status.state === 'advising' ? 'advised' : sent;
    this.#countCycle(report, dispatch);
    this.#countTimes(report, delivery);
    this.#countEnergy(report);
    this.#aheadMs = report.timeMs - this.now();
    this.onStatus(report.status, report.devices);
    this.latest.report = report;
    if (report.solve) this.latest.solve = { ...report.solve, solveMs: report.times.optimiseMs };
    this.trend.add(report);
    this.commands.add(report, dispatch);
  }

  alarmSinceMs(alarm: Alarm): number {
    return this.#alarmsSinceMs.get(alarmKey(alarm)) ?? this.now();
  }

  #countCycle({ outcome, commands, outcomes, solve }: CycleReport, dispatch: Dispatch): void {
    const network = this.name;
    const counters = this.#counters;
    counters.cycles.inc({ network, outcome });
    counters.commands.inc({ network, outcome: dispatch }, commands.length);
    for (const { outcome } of outcomes) counters.commands.inc({ network, outcome });
    if (!solve) return;
    counters.solves.inc({ network, status: solve.status });
    counters.iterations.observe({ network, start: solve.warmStart ? 'warm' : 'cold' }, solve.iterations);
    if (solve.fellBack) counters.fallbacks.inc({ network });
  }

  #countTimes({ solve, times }: CycleReport, { publishMs, latencyMs }: CycleDelivery): void {
    const network = this.name;
    const { latency, solveDuration, stageDuration } = this.#counters;
    if (latencyMs !== undefined) latency.observe({ network }, latencyMs / 1000);
    // Cycles with nothing to solve would bury the others under zeros.
    if (!solve) return;
    solveDuration.observe({ network }, times.optimiseMs / 1000);
    stageDuration.observe({ network, stage: 'estimate' }, times.estimateMs / 1000);
    stageDuration.observe({ network, stage: 'optimise' }, times.optimiseMs / 1000);
    stageDuration.observe({ network, stage: 'decide' }, times.decideMs / 1000);
    if (publishMs !== undefined) stageDuration.observe({ network, stage: 'publish' }, publishMs / 1000);
  }

  /** Credits only the time between two cycles that were both in control, by the trapezium rule. */
  #countEnergy({ timeMs, saved }: CycleReport): void {
    const last = this.latest.report;
    if (!saved || !last?.saved || timeMs <= last.timeMs) return;
    for (const quantity of ['losses', 'demand'] as const) {
      const meanMw = (saved[`${quantity}Mw`] + last.saved[`${quantity}Mw`]) / 2;
      const joules = meanMw * (timeMs - last.timeMs) * JOULES_PER_MW_MS;
      if (!Number.isFinite(joules)) continue;
      this.savedJoules[quantity] += joules;
      const counter = joules >= 0 ? this.#counters.energySaved : this.#counters.energyAdded;
      counter.inc({ network: this.name, quantity }, Math.abs(joules));
    }
  }
}

function alarmKey({ code, point = '' }: Alarm): string {
  return `${code} ${point}`;
}
