import { Plant } from '../../simulators/plant.js';
import type { Fault, Frame, PlantOptions } from '../../simulators/types.js';
import { Controller } from '../../src/control/controller.js';
import type { ControllerOptions } from '../../src/control/options.js';
import type { AlarmCode, Command, CycleOptions, CycleReport } from '../../src/control/types.js';
import { limitedVoltage } from '../../src/network/flows.js';
import type { Network } from '../../src/network/model.js';
import type { OperatingPoint } from '../../src/network/operating-point.js';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const START_MS = Date.UTC(2027, 0, 15);
/** The limits of the reference optima. */
export const BAND = { vmin: 0.95, vmax: 1.1, ratings: false };

export interface RigOptions {
  readonly plant?: Partial<PlantOptions>;
  readonly controller?: ControllerOptions;
  readonly frameMs?: number;
  /** Stands between the plant's meters and the controller. */
  readonly gateway?: (values: Frame['values']) => Frame['values'];
}

/** A plant under a controller in automatic mode. Unless told otherwise the load is steady and the meters exact. */
export class Rig {
  readonly plant: Plant;
  readonly reports: CycleReport[] = [];
  controller: Controller;
  timeMs = START_MS;
  readonly #options: ControllerOptions;
  #seq = 0;

  constructor(
    readonly network: Network,
    readonly setup: RigOptions = {},
  ) {
    this.plant = new Plant(network, {
      startMs: START_MS,
      loads: 'steady',
      noise: false,
      localControl: false,
      ...setup.plant,
    });
    this.#options = { mode: 'automatic', optimiser: BAND, ...setup.controller };
    this.controller = new Controller(network, this.#options);
  }

  step(options?: CycleOptions): CycleReport {
    const { frameMs = MINUTE, gateway = (values) => values } = this.setup;
    if (this.reports.length > 0) this.timeMs += frameMs;
    const frame = this.plant.advanceTo(this.timeMs);
    if (frame) this.controller.ingest({ timeMs: Date.parse(frame.time), values: gateway(frame.values) }, this.timeMs);
    const report = this.controller.cycle(this.timeMs, options);
    if (report.status.state === 'controlling') {
      const valid_until = new Date(this.timeMs + 10 * SECOND).toISOString();
      this.plant.receive({ epoch: 1, seq: ++this.#seq, valid_until, commands: report.commands });
    }
    this.reports.push(report);
    return report;
  }

  run(frames: number): CycleReport[] {
    return Array.from({ length: frames }, () => this.step());
  }

  /** Throws if it does not come to that. */
  runUntil(isReached: (report: CycleReport) => boolean, mostFrames = 60): CycleReport {
    for (let frame = 0; frame < mostFrames; frame++) if (isReached(this.step())) return this.last;
    throw new Error(`not reached in ${mostFrames} frames; the last status is ${JSON.stringify(this.last.status)}`);
  }

  /** A new controller that knows only what a store would hold. */
  restart(): void {
    const restored = JSON.parse(JSON.stringify(this.controller.durableState()));
    this.controller = new Controller(this.network, this.#options, { restored });
  }

  inject(fault: Fault): () => void {
    return this.plant.inject(fault);
  }

  get last(): CycleReport {
    return this.reports[this.reports.length - 1];
  }

  get state(): OperatingPoint {
    const { state } = this.plant;
    if (!state) throw new Error('the plant has collapsed');
    return state;
  }

  setting(point: string): number {
    return this.plant.settings[this.network.devices.findIndex((device) => device.point === point)];
  }

  /** How far the plant's worst service voltage lies outside the band; negative while all are inside. */
  get excessPu(): number {
    const { vmin, vmax } = this.#options.optimiser ?? {};
    const { voltages, live } = this.state;
    const served = this.network.voltageLimits.filter(({ service, from }) => service && live[from]);
    return Math.max(
      ...served.map((limit) => {
        const voltage = limitedVoltage(limit, voltages);
        return Math.max((vmin ?? limit.min) - voltage, voltage - (vmax ?? limit.max));
      }),
    );
  }
}

export function commandsIn(
  reports: readonly CycleReport[],
  pattern: RegExp | string = /./,
): (Command & { timeMs: number })[] {
  const matches = (point: string) => (typeof pattern === 'string' ? point === pattern : pattern.test(point));
  return reports.flatMap(({ commands, timeMs }) =>
    commands.filter(({ point }) => matches(point)).map((command) => ({ ...command, timeMs })),
  );
}

export const STEPPED = /^(tap|capacitor|reactor)\//;

export function hasAlarm(code: AlarmCode, point?: string): (report: CycleReport) => boolean {
  return ({ status }) =>
    status.alarms.some((alarm) => alarm.code === code && (point === undefined || alarm.point === point));
}

export function isIn(state: CycleReport['status']['state']): (report: CycleReport) => boolean {
  return ({ status }) => status.state === state;
}
