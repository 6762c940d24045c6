/** What goes into the simulated plant and what comes out. Times are epoch milliseconds unless named otherwise. */
import type { PointValue } from '../src/network/point-values.js';

export type Quality = 'good' | 'uncertain' | 'bad';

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
  readonly valid_until: string | number;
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
 * - `scada`: on a balanced model all voltages, loads, units, from-end flows and states; on a feeder, `sparse` with
 *   the flows through regulators and capacitors' voltages.
 * - `flows`: voltages, units, flows and states, but no load.
 * - `sparse`: the head, the devices, and at most ten voltages, most of them at line ends.
 * A list holds point names, presets and patterns with `*`.
 */
export type Telemetry = TelemetryPreset | readonly string[];
export type TelemetryPreset = 'all' | 'scada' | 'flows' | 'sparse';

/** Standard deviations of the measurement errors. */
export interface Noise {
  /** Relative to the reading, on powers and currents. 0.01 by default. */
  readonly power?: number;
  /** 0.001 by default. */
  readonly voltagePu?: number;
}

/** A multiplier against time, linear between samples, and repeated after `periodMs`. */
export interface Profile {
  /** Rising, from 0 at the midnight (UTC) before the plant starts. */
  readonly timesMs: ArrayLike<number>;
  readonly values: ArrayLike<number>;
  readonly periodMs: number;
}

export const FAULT_KINDS = [
  /** `target` reads `value` too much, in its own unit; without `value`, 0.05 pu or half as much again. */
  'gross_error',
  /** `target` keeps the reading that it had. */
  'frozen',
  /** `target` reads 0, with quality `bad`. */
  'bad_quality',
  /** `target` has quality `uncertain`. */
  'uncertain_quality',
  /** `target` is left out of the frames. */
  'missing',
  /** No frames. */
  'silence',
  /** Frames hold the devices' settings alone. */
  'too_little_data',
  /** Frames arrive `value` seconds late (600), with the time and values that they had then. */
  'old_frames',
  /** The last frame is sent again and again. */
  'repeated_frames',
  /** Frames are dated `value` seconds ahead (3600). */
  'future_frames',
  /** `Plant.encode` spoils each frame, in one way after another. */
  'malformed_frames',
  /** `target`, such as `branch/3`, `line/sw2` or `generator/2`, is out of service. */
  'outage',
  /** Every branch into the bus `target`, such as `bus/14`, is open. */
  'dead_island',
  /** Every line's and branch's impedance is `value` times the model's (1.05). */
  'impedance_error',
  /** The device `target` takes commands and does not move. */
  'stuck',
  /** The device `target` reports local mode, refuses commands and follows its local control. */
  'local_mode',
  /** Someone sets the device `target` to `value`; without one, a step from where it is. */
  'manual_move',
  /** No `setpoints` message reaches the devices. */
  'lost_commands',
  /** All loads, or those of `target` such as `load/9`, are `value` times as large (1.3). */
  'load_step',
  /** Loads are so large that the network has no solution. Voltages and flows then have quality `bad`. */
  'collapse',
] as const;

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

export interface PlantOptions {
  /** The time of day, in UTC, selects the point on the load shapes. */
  readonly startMs: number;
  readonly seed?: number;
  /** `daily` (the default) follows load shapes and the sun. `steady` keeps the model's own powers. */
  readonly loads?: 'daily' | 'steady';
  /** Multiplies every load, and the generators' schedules with them. */
  readonly loadScale?: number;
  /**
   * Replace the built-in shapes. Keys, the most specific first: a unit such as `load/9`, the name of a unit's own
   * profile in the model, `load` for all loads, `solar` for all inverters.
   */
  readonly profiles?: ReadonlyMap<string, Profile>;
  /** `scada` by default. */
  readonly telemetry?: Telemetry;
  /** False for exact readings. */
  readonly noise?: Noise | false;
  /** False leaves the devices where they are while no heartbeat comes. True by default. */
  readonly localControl?: boolean;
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
