/** Who moves each device: the controller while its heartbeat lasts, and otherwise the device's own control. */
import { judgeSetpoints, type Order } from '../src/bus/device-rule.js';
import { parseTime } from '../src/bus/time.js';
import type { LocalControl } from '../src/network/local-control.js';
import { type Device, isStepped, type Network } from '../src/network/model.js';
import type { OperatingPoint } from '../src/network/operating-point.js';
import type { PointTable } from '../src/network/points.js';
import { Actuators } from './actuators.js';
import { DISCHARGE_MS } from './default-controls.js';
import type { FaultSchedule, PlacedFault } from './faults.js';
import { LocalTimers } from './local-timers.js';
import type { PlantOptions, Receipt, RefusedCommand, Setpoints } from './types.js';

export const HEARTBEAT_TIMEOUT_MS = 120_000;
/** Local controls look at their sensors at least this often. */
const SCAN_MS = 60_000;
/** A device goes back to its schedule by this much at a time, so that the regulators can follow. */
const RAMP = { generators: 0.005, taps: 1, capacitors: 1, inverters: Infinity };
const RAMP_EVERY_MS = 30_000;
/** No voltage regulator takes a setpoint further than this from 1 pu, whatever range the model gives it. */
const WIDEST_SETPOINT_PU = 0.5;

export interface FieldSetup {
  readonly network: Network;
  readonly table: PointTable;
  readonly controls: readonly LocalControl[];
  /** Changed in place. */
  readonly settings: Float64Array;
  readonly faults: FaultSchedule;
  readonly options: PlantOptions;
}

export class FieldDevices {
  readonly actuators: Actuators;
  readonly #setup: FieldSetup;
  readonly #timers: LocalTimers;
  /** The devices that have a control of their own, and the settings that the others have in place of one. */
  readonly #regulated: ReadonlySet<number>;
  readonly #schedule: Float64Array;
  #timeMs: number;
  #last?: Order;
  #heartbeatEndsMs = -Infinity;
  #rampMs = Infinity;
  #isSensing = false;

  constructor(setup: FieldSetup) {
    const { network, settings, faults, options, controls } = setup;
    this.#setup = setup;
    this.actuators = new Actuators(network, settings, faults, options);
    this.#timers = new LocalTimers(controls, this.actuators);
    this.#regulated = new Set(controls.map(({ device }) => device));
    this.#schedule = settings.slice();
    this.#timeMs = options.startMs;
  }

  get hasHeartbeat(): boolean {
    return this.#timeMs < this.#heartbeatEndsMs;
  }

  readonly isLocal = (device: number): boolean => {
    const { network, faults, options } = this.#setup;
    const { controlled, group } = network.devices[device];
    const isRemote = controlled && (options.controls?.includes(group) ?? true);
    return !isRemote || !this.hasHeartbeat || faults.has('local_mode', device);
  };

  receive(message: Setpoints): Receipt {
    const { faults, options, network } = this.#setup;
    const verdict = faults.has('lost_commands') ? 'lost' : judgeSetpoints(message, this.#last, this.#timeMs);
    if (verdict !== 'accepted') return { accepted: false, cause: verdict };
    const { epoch, seq, valid_until, commands } = message;
    this.#last = { epoch, seq };
    this.#heartbeatEndsMs =
      (parseTime(valid_until) ?? this.#timeMs) + (options.heartbeatTimeoutMs ?? HEARTBEAT_TIMEOUT_MS);
    for (const device of network.devices.keys())
      if (!this.isLocal(device)) this.actuators.halt(device, 'local_control');
    const refused = commands.flatMap(({ point, value }) => {
      const cause = this.#command(point, value);
      return cause ? [{ point, cause }] : [];
    });
    return { accepted: true, refused };
  }

  /** Carries out what is due, with the faults that have just begun. Returns true if `sense` must follow. */
  advanceTo(timeMs: number, begun: readonly PlacedFault[]): boolean {
    this.#timeMs = timeMs;
    for (const fault of begun) for (const device of fault.struck) this.#strike(fault, device);
    this.actuators.advanceTo(timeMs);
    if (this.#setup.options.localControl !== false) this.#returnToSchedule();
    this.#isSensing = this.#timers.review(this.isLocal);
    return this.#isSensing;
  }

  sense(network: Network, state: OperatingPoint | undefined, hourOfDay: number): void {
    this.#timers.sense(network, state, this.isLocal, this.#timeMs, hourOfDay);
  }

  nextEventMs(): number {
    return Math.min(
      this.actuators.nextMoveMs(),
      this.#timers.nextMs(),
      this.#rampMs,
      this.hasHeartbeat ? this.#heartbeatEndsMs : Infinity,
      this.#isSensing ? this.#timeMs + SCAN_MS : Infinity,
    );
  }

  #command(name: string, given: number): RefusedCommand['cause'] | undefined {
    const { table, network, faults } = this.#setup;
    const resolved = table.resolve(name);
    if (resolved?.point.type !== 'setting') return 'unknown_point';
    const { device } = resolved.point;
    const { min, max, group } = network.devices[device];
    const value = given * resolved.scale;
    if (faults.has('local_mode', device)) return 'local_mode';
    if (!Number.isFinite(value) || value < min || value > max) return 'out_of_range';
    if (group === 'generators' && Math.abs(value - 1) > WIDEST_SETPOINT_PU) return 'out_of_range';
    if (isStepped(network.devices[device]) && !Number.isInteger(value)) return 'not_a_whole_step';
    this.actuators.drive(device, value, 'command', this.#timeMs);
    return undefined;
  }

  #strike({ kind, value }: PlacedFault, device: number): void {
    if (kind === 'local_mode') this.actuators.halt(device, 'command');
    if (kind !== 'manual_move') return;
    const { network, settings } = this.#setup;
    this.#schedule[device] = value ?? oneStepFrom(network.devices[device], settings[device]);
    this.actuators.drive(device, this.#schedule[device], 'someone_else', this.#timeMs);
  }

  /** Without a heartbeat, a device with no control of its own goes back. One whose switch is at local stays. */
  #returnToSchedule(): void {
    const { network, settings, faults } = this.#setup;
    if (this.#timeMs < this.#rampMs && this.#rampMs < Infinity) return;
    this.#rampMs = Infinity;
    if (this.hasHeartbeat) return;
    network.devices.forEach(({ group }, device) => {
      const gap = this.#schedule[device] - settings[device];
      if (gap === 0 || this.#regulated.has(device) || faults.has('local_mode', device)) return;
      this.#rampMs = this.#timeMs + RAMP_EVERY_MS;
      const isCharged =
        group === 'capacitors' && gap > 0 && this.#timeMs < this.actuators.openedMs(device) + DISCHARGE_MS;
      if (isCharged || this.actuators.isMoving(device)) return;
      const next =
        Math.abs(gap) > RAMP[group] ? settings[device] + Math.sign(gap) * RAMP[group] : this.#schedule[device];
      this.actuators.drive(device, next, 'local_control', this.#timeMs);
    });
  }
}

/** Down, unless it is at the bottom of its range. */
function oneStepFrom(device: Device, setting: number): number {
  const span = device.max - device.min;
  const step = isStepped(device) ? 1 : device.group === 'generators' || span === Infinity ? 0.01 : span / 10;
  return setting - step >= device.min ? setting - step : Math.min(device.max, setting + step);
}
