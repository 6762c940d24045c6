/** Tells the metrics, the log and any waiting operator what a turn did. */
import type { Logger } from 'pino';
import type { Alarm, CycleReport, Status } from '../control/types.js';
import type { NetworkMonitor } from './metrics/network-monitor.js';
import type { PublishedTurn } from './turn.js';

export class Reporter {
  readonly #monitor: NetworkMonitor;
  readonly #log: Logger;
  #status: Status | undefined;

  constructor(monitor: NetworkMonitor, log: Logger) {
    this.#monitor = monitor;
    this.#log = log;
  }

  report({ status, report, devices, letters, problem, published, seq, frameAtMs, decidedAtMs }: PublishedTurn): void {
    const nowMs = performance.now();
    if (report) {
      const latencyMs = frameAtMs === undefined ? undefined : nowMs - frameAtMs;
      this.#monitor.onCycle(report, { published, publishMs: nowMs - decidedAtMs, latencyMs });
      this.#logCycle(report, seq, published);
    } else {
      this.#monitor.onStatus(status, devices);
    }
    for (const { step, settle } of letters) {
      if (step.type === 'action' && problem) this.#log.error({ action: step.action }, problem);
      settle?.(problem);
    }
    this.#logChanges(status);
  }

  /** For a status that no turn has brought. */
  reportStatus(status: Status): void {
    this.#monitor.onStatus(status);
    this.#logChanges(status);
  }

  #logCycle(
    { outcome, commands, solve, present, times }: CycleReport,
    seq: number | undefined,
    published: boolean,
  ): void {
    if (outcome === 'commanded' || (!published && commands.length > 0)) {
      this.#log.info({ seq, commands }, published ? 'commands sent' : 'commands withheld');
    }
    const figures = {
      iterations: solve?.iterations,
      solve_ms: solve && times.optimiseMs,
      losses_mw: present?.lossesMw,
    };
    this.#log.debug({ seq, outcome, ...figures }, 'cycle');
  }

  #logChanges(status: Status): void {
    const before = this.#status;
    const { state, mode, alarms } = status;
    this.#status = status;
    for (const { code, point, message } of missingFrom(before?.alarms ?? [], alarms)) {
      this.#log.warn({ alarm: code, point }, message);
    }
    for (const { code, point } of missingFrom(alarms, before?.alarms ?? [])) {
      this.#log.info({ alarm: code, point }, 'alarm cleared');
    }
    if (state !== before?.state || mode !== before.mode) this.#log.info({ state, mode }, `the state is ${state}`);
  }
}

function missingFrom(known: readonly Alarm[], alarms: readonly Alarm[]): Alarm[] {
  const keyOf = ({ code, point }: Alarm): string => `${code} ${point}`;
  const keys = new Set(known.map(keyOf));
  return alarms.filter((alarm) => !keys.has(keyOf(alarm)));
}
