/** The service's controller without a bus, for a program that is its own plant. */
import { readFrame } from '../bus/frame.js';
import { formatTime } from '../bus/time.js';
import type { Config } from '../config/schema.js';
import { Controller } from '../control/controller.js';
import type { Alarm, Command, ControlState } from '../control/types.js';
import { InputError } from '../errors.js';
import type { Network } from '../network/model.js';
import { controllerOptionsOf } from '../service/model.js';

type Reading = number | boolean;

/** As a message on the `measurements` channel. */
export interface MeasurementFrame {
  /** ISO 8601 with Z or an offset, or epoch milliseconds. */
  readonly time: string | number;
  readonly values: Readonly<Record<string, Reading | { value: Reading; quality?: 'good' | 'uncertain' | 'bad' }>>;
}

export interface ControlStep {
  readonly state: ControlState;
  /** The time of the newest frame used. */
  readonly based_on?: string;
  /** To be carried out, and read back in later frames. Empty unless the state is `controlling`. */
  readonly commands: readonly Command[];
  /** What would be commanded. Empty unless the state is `advising`. */
  readonly advice: readonly Command[];
  readonly alarms: readonly Alarm[];
  /** As estimated, and once the commands or the advice are carried out. */
  readonly losses?: { readonly before_mw: number; readonly after_mw: number };
  /** The frame's values that were passed over. */
  readonly refused: readonly { readonly point: string; readonly cause: string }[];
}

export interface StepController {
  /** Takes a frame, and runs one cycle at its time. Throws an `InputError` for what is no frame. */
  step(frame: MeasurementFrame): ControlStep;
}

export function stepController(network: Network, config: Config): StepController {
  const controller = new Controller(network, { ...controllerOptionsOf(config), mode: config.mode });
  let nowMs = -Infinity;
  return {
    step(message) {
      const { frame, rejects } = readFrame(message, { maxPoints: Infinity });
      if (!frame) throw new InputError(rejects[0].message);
      nowMs = Math.max(nowMs, frame.timeMs);
      const values = Object.fromEntries(frame.readings.map(({ point, ...reading }) => [point, reading]));
      const refused = frame.isSpoilt ? [] : controller.ingest({ timeMs: frame.timeMs, values }, nowMs).refused;
      const { status, commands, present, after } = controller.cycle(nowMs);
      return {
        state: status.state,
        based_on: status.basedOnMs === undefined ? undefined : formatTime(status.basedOnMs),
        commands: status.state === 'controlling' ? commands : [],
        advice: status.state === 'advising' ? commands : [],
        alarms: status.alarms,
        losses: present && after && { before_mw: present.lossesMw, after_mw: after.lossesMw },
        refused: [...rejects.map(({ point = '', cause }) => ({ point, cause })), ...refused],
      };
    },
  };
}
