/** What goes into the simulated plant and what comes out. Times are epoch milliseconds unless named otherwise. */
import type { Quality } from '../src/bus/messages.js';
import type { FAULT_KINDS, TELEMETRY_PRESETS } from '../src/config/simulator-names.js';
import type { DeviceGroup, Profile } from '../src/network/model.js';
import type { PointValue } from '../src/network/point-values.js';

export type Reading = PointValue | { readonly value: PointValue; readonly quality: Quality };

/** A `measurements` message. */
export interface Frame {
  readonly time: string;
  readonly values: Record<string, Reading>;
}

/** The part of a `setpoints` message that field devices read. */
export interface Setpoints {
  readonly epoch: number;
  readonly seq: number;
  readonly valid_until: string;
  readonly commands: readonly { readonly point: string; readonly value: number }[];
}

/** What the devices made of a `setpoints` message. */
export type Receipt =
  | { readonly accepted: false; readonly cause: 'expired' | 'out_of_order' | 'lost' }
  | { readonly accepted: true; readonly refused: readonly RefusedCommand[] };

export interface RefusedCommand {
  readonly point: string;
  readonly cause: 'unknown_point' | 'out_of_range' | 'not_a_whole_step' | 'local_mode';
}

/** One change of a device's setting. A tap makes one for each step. */
export interface Move {
  readonly timeMs: number;
  readonly device: number;
  readonly from: number;
  readonly to: number;
  readonly by: 'command' | 'local_control' | 'someone_else';
}

/**
 * Which points a frame holds. Every preset has each device's setting and local mode.
 * - `all`: every voltage magnitude, load, unit, flow and state.
 * - `scada`: on a balanced model, all voltages, loads, units, from-end flows and states. On a three-phase one,
 *   `sparse`, the flows through the regulators, and the voltages at regulators, capacitors and inverters.
 * - `flows`: voltages, units, flows and states, but no load.
 * - `sparse`: the head, the devices, and at most ten voltages, most of them at line ends.
 * With a preset, a switch that it does not cover is reported once it has operated.
 * A list holds point names, presets and patterns with `*`.
 */
export type Telemetry = TelemetryPreset | readonly string[];
export type TelemetryPreset = (typeof TELEMETRY_PRESETS)[number];

/** Standard deviations of the measurement errors. */
export interface Noise {
  /** Relative to the reading, on powers and currents. 0.01 by default. */
  readonly power?: number;
  /** 0.001 by default. */
  readonly voltagePu?: number;
}

export type FaultKind = (typeof FAULT_KINDS)[number];

export interface Fault {
  readonly kind: FaultKind;
  /** A point, element, unit or bus. `*` stands for any text. */
  readonly target?: string;
  readonly value?: number;
  /** After the plant's start, or after the present time for `Plant.inject`. 0 by default. */
  readonly afterMs?: number;
  /** For ever by default. */
  readonly forMs?: number;
}

/** A profile whose hour 0 lies `lateHours` after that of the load shapes. */
export interface PlacedProfile extends Profile {
  readonly lateHours?: number;
}

export interface PlantOptions {
  readonly startMs: number;
  /** How far into the load shapes the plant starts; by default, the time of day of `startMs` in UTC. */
  readonly shapeStartMs?: number;
  /** How many times faster than the plant's clock the load shapes run. */
  readonly shapeSpeed?: number;
  readonly seed?: number;
  /** `daily` (the default) follows load shapes and the sun. `steady` keeps the model's own powers. */
  readonly loads?: 'daily' | 'steady';
  /** Multiplies every load, and the generators' schedules with them. */
  readonly loadScale?: number;
  /**
   * Replace the built-in shapes. Keys, the most specific first: a unit such as `load/9`, the name of a unit's own
   * profile in the model, `load` for all loads, `solar` for all inverters.
   */
  readonly profiles?: ReadonlyMap<string, PlacedProfile>;
  /** `scada` by default. */
  readonly telemetry?: Telemetry;
  /** False for exact readings. */
  readonly noise?: Noise | false;
  /** False leaves the devices where they are while no heartbeat comes. True by default. */
  readonly localControl?: boolean;
  /** The devices that the heartbeat takes out of local control, if the model marks them controlled; all by default. */
  readonly controls?: readonly DeviceGroup[];
  /** How long after the last message's `valid_until` the devices return to local control. 120 s by default. */
  readonly heartbeatTimeoutMs?: number;
  /** True by default. */
  readonly reactiveLimits?: boolean;
  /** How long one tap step (5 s), a capacitor's switching (2 s) and a continuous setpoint (1 s) take. */
  readonly tapStepMs?: number;
  readonly capacitorMs?: number;
  readonly setpointMs?: number;
  readonly faults?: readonly Fault[];
}
