/** From the configuration's `simulator` section to a plant's options. */
import { durationMs } from '../src/config/duration.js';
import { type KeyPath, keyError, placeOf } from '../src/config/places.js';
import type { Config } from '../src/config/schema.js';
import type { FaultEntry } from '../src/config/sections/simulator.js';
import { InputError } from '../src/errors.js';
import { dayNumber } from '../src/formats/profiles/stamp.js';
import type { Network } from '../src/network/model.js';
import { PointTable } from '../src/network/points.js';
import { DAY_MS, HOUR_MS, hourOf } from './clock-text.js';
import { FaultSchedule } from './faults.js';
import { HEARTBEAT_TIMEOUT_MS } from './field-devices.js';
import { readProfiles, type Stretch } from './profiles.js';
import { planMeters } from './telemetry.js';
import type { Fault, PlantOptions } from './types.js';

/** On a bus, by the wall clock or in lock step, or in a study. */
export type Setting = 'wall' | 'stream' | 'study';

export interface SimulatorSettings {
  /** These five are options of `startSimulator`. */
  readonly plant: Omit<PlantOptions, 'startMs'>;
  readonly frameIntervalMs: number;
  readonly durationMs: number;
  readonly speed?: number;
  readonly lockStep: boolean;
  /** For the user: how each profile was read, and what of them was passed over. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

/** Reads the profiles. Throws an InputError, with its place, for all that does not fit the network. */
export function simulatorSettings(network: Network, config: Config, setting: Setting): SimulatorSettings {
  const { simulator } = config;
  const { speed, time_of_day, noise, travel } = simulator;
  const positiveMs = (key: 'interval' | 'duration', usualMs: number): number => {
    const ms = simulator[key] === undefined ? usualMs : Math.round(durationMs(simulator[key]));
    if (ms > 0) return ms;
    throw keyError(config, ['simulator', key], 'must be at least 1ms');
  };
  const frameIntervalMs = positiveMs('interval', setting === 'wall' ? 1000 : 60_000);
  const lengthMs = positiveMs('duration', setting === 'study' ? DAY_MS : Infinity);
  const usualHour = setting === 'study' ? 0 : (Date.now() % DAY_MS) / HOUR_MS;
  const stretch: Stretch = {
    ...dayOf(config),
    startHour: time_of_day === undefined ? usualHour : hourOf(time_of_day),
    hours: (lengthMs * (setting === 'wall' ? (speed ?? 1) : 1)) / HOUR_MS,
  };
  const { profiles, notes, warnings } = readProfiles(network, simulator.profiles, stretch);
  const telemetry = [simulator.telemetry].flat();
  const faults = simulator.faults.map(faultOf);
  checkTargets(network, config, telemetry, faults);
  const plant = {
    shapeStartMs: stretch.dayIndex * DAY_MS + stretch.startHour * HOUR_MS,
    seed: simulator.seed,
    loads: simulator.loads,
    loadScale: simulator.load_scale,
    profiles,
    telemetry,
    noise: { power: noise.power_percent / 100, voltagePu: noise.voltage_pu },
    localControl: simulator.local_control,
    controls: config.controls,
    heartbeatTimeoutMs: optionalMs(simulator.heartbeat_timeout) ?? Math.max(HEARTBEAT_TIMEOUT_MS, 2 * frameIntervalMs),
    reactiveLimits: simulator.reactive_limits,
    tapStepMs: durationMs(travel.tap_step),
    capacitorMs: durationMs(travel.capacitor),
    setpointMs: durationMs(travel.setpoint),
    faults,
  };
  return { plant, frameIntervalMs, durationMs: lengthMs, speed, lockStep: setting !== 'wall', notes, warnings };
}

function dayOf(config: Config): Pick<Stretch, 'dayIndex' | 'date'> {
  const { day = 1 } = config.simulator;
  if (typeof day === 'number') return { dayIndex: day - 1 };
  const [year, month, dayOfMonth] = /^(\d{4})-(\d\d)-(\d\d)$/.exec(day)?.slice(1).map(Number) ?? [];
  const date = dayNumber({ year, month, day: dayOfMonth });
  if (date !== undefined) return { dayIndex: date - Date.UTC(year, 0, 1) / DAY_MS, date };
  throw keyError(config, ['simulator', 'day'], `"${day}" is neither a number from 1 nor a date such as 2027-06-21`);
}

function faultOf({ kind, target, value, after, for: lasting }: FaultEntry): Fault {
  return { kind, target, value, afterMs: optionalMs(after), forMs: optionalMs(lasting) };
}

function optionalMs(text: string | undefined): number | undefined {
  return text === undefined ? undefined : durationMs(text);
}

/** The plant would refuse these too, but knows no line of the file. */
function checkTargets(network: Network, config: Config, telemetry: readonly string[], faults: readonly Fault[]): void {
  const located = <Result>(path: KeyPath, work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message, placeOf(config, 'simulator', ...path)) : error;
    }
  };
  const { metered } = located(['telemetry'], () => planMeters(network, new PointTable(network), telemetry));
  const schedule = new FaultSchedule(network, metered);
  for (const [index, fault] of faults.entries()) located(['faults', index], () => schedule.add(fault, 0));
}
