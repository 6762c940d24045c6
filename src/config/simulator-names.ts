/** The words of the `simulator` section, apart from its schema so that flags and the plant need not load that. */

export const TIME_OF_DAY_PATTERN = '^([01]?\\d|2[0-3]):[0-5]\\d(:[0-5]\\d)?$';

export const TELEMETRY_PRESETS = ['all', 'scada', 'flows', 'sparse'] as const;

export const PROFILE_SCALES = ['multiplier', 'percent', 'peak', 'kw', 'mw'] as const;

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
  /** Each frame's text is spoilt, in one way after another. */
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
  /** Loads are `value` times as large (20). While there is no solution, voltages and flows have quality `bad`. */
  'collapse',
] as const;
