/** What goes into a controller and what comes out. All of it is plain data that can cross to a worker thread. */
import type { DeviceGroup } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import type { BindingLimit, TraceRow, Violation } from '../vvo/types.js';

export type Mode = 'advisory' | 'automatic' | 'off';

export type ControlState = 'waiting' | 'advising' | 'controlling' | 'holding' | 'off';

export interface QualifiedValue {
  /** May be null where the quality is `bad`. */
  readonly value: number | boolean | null;
  readonly quality?: 'good' | 'uncertain' | 'bad';
  /** When it was measured, if not at the frame's time. */
  readonly timeMs?: number;
  /** The meter's standard deviation, in the unit of the name that it came under. */
  readonly accuracy?: number;
}

/** Any subset of the points, under any accepted spelling. A state may be 0 or 1. */
export interface Frame {
  readonly timeMs: number;
  readonly values: Readonly<Record<string, number | boolean | QualifiedValue>>;
}

export interface RefusedValue {
  /** As the frame spelt it. */
  readonly point: string;
  readonly cause: 'unknown_point' | 'wrong_type' | 'old' | 'future';
}

export interface FrameReceipt {
  readonly accepted: number;
  readonly refused: readonly RefusedValue[];
}

export type OperatorAction =
  | { readonly type: 'mode'; readonly mode: Mode }
  | { readonly type: 'lock-out'; readonly point: string; readonly locked: boolean };

/** What only the program around the controller can know. Each is also the code of its alarm. */
export type OutsideFault = 'bus_lost' | 'store_failed' | 'cycle_overdue' | 'worker_failed';

export type OutsideEvent =
  /** Holds control. `bus_lost` and `store_failed` last until cleared; the others end at the next cycle. */
  | { readonly type: 'fault'; readonly code: OutsideFault; readonly message: string }
  | { readonly type: 'cleared'; readonly code: OutsideFault }
  /** The last cycle's commands never left, so no read-back is due. */
  | { readonly type: 'unsent' };

export type AlarmCode =
  | OutsideFault
  | 'stale_data'
  | 'insufficient_data'
  | 'poor_estimate'
  | 'solve_failed'
  | 'bad_measurement'
  | 'device_unresponsive'
  | 'position_unknown'
  | 'foreign_move'
  | 'budget_spent'
  | 'limits_unreachable';

export interface Alarm {
  readonly code: AlarmCode;
  readonly point?: string;
  readonly message: string;
}

export interface Status {
  readonly state: ControlState;
  readonly mode: Mode;
  /** The time of the newest frame used. */
  readonly basedOnMs?: number;
  readonly alarms: readonly Alarm[];
}

export interface Command {
  readonly point: string;
  readonly value: number;
  readonly previous: number;
  readonly reason: string;
}

export interface CommandOutcome {
  readonly point: string;
  readonly value: number;
  /** `retried`: not read back in time, and sent again. `abandoned`: control ended, or it is no longer safe or wanted. */
  readonly outcome: 'confirmed' | 'retried' | 'failed' | 'abandoned';
  readonly tries: number;
}

export type DeviceStatus =
  | 'available'
  | 'moving'
  | 'delayed'
  | 'budget-spent'
  | 'locked-out'
  | 'local'
  | 'overridden'
  | 'unresponsive'
  | 'unknown-position'
  | 'out-of-service'
  | 'uncontrolled';

export interface DeviceReport {
  readonly point: string;
  readonly group: DeviceGroup;
  readonly status: DeviceStatus;
  readonly lockedOut: boolean;
  readonly setting: number;
  /** Where it was last told or advised to go, until it is there; else its setting. */
  readonly target: number;
  /** Absent where the range has no end. */
  readonly min?: number;
  readonly max?: number;
  /** Tap steps or capacitor operations commanded in the last 24 hours, and how many are allowed. Stepped devices only. */
  readonly operations?: number;
  readonly budget?: number;
  /** When a status that ends by itself does so. */
  readonly untilMs?: number;
}

export interface PowerFigures {
  readonly lossesMw: number;
  readonly demandMw: number;
}

/** The network as estimated. */
export interface PresentFigures extends PowerFigures {
  /** Over the service voltages, corrected by what is measured. */
  readonly minVoltagePu: number;
  readonly maxVoltagePu: number;
  readonly violationCount: number;
  /** The weighted residuals' root mean square: about 1 where the meters are as good as declared. */
  readonly fit: number;
  readonly measurementsUsed: number;
  readonly measurementsRejected: number;
}

/** Of the cycle's first solve, which finds where the devices would go given time. */
export interface SolveFigures {
  readonly status: 'optimal' | 'infeasible' | 'failed';
  readonly iterations: number;
  readonly warmStart: boolean;
  readonly fellBack: boolean;
}

export interface StageTimes {
  readonly estimateMs: number;
  readonly optimiseMs: number;
  /** The rules and the load-flow check. */
  readonly decideMs: number;
}

/** `unchanged`: nothing new had arrived, so nothing was solved and the last figures stand. */
export type CycleOutcome = 'commanded' | 'advised' | 'steady' | 'unchanged' | 'waiting' | 'holding' | 'failed' | 'off';

export interface CycleReport {
  readonly timeMs: number;
  readonly outcome: CycleOutcome;
  /** Publish `commands` as setpoints while `controlling`, as advice while `advising`, and nothing otherwise. */
  readonly status: Status;
  readonly commands: readonly Command[];
  readonly outcomes: readonly CommandOutcome[];
  /** This and `after` are there whenever the state is `controlling` or `advising`. */
  readonly present?: PresentFigures;
  /** The network once the commands are carried out. */
  readonly after?: PowerFigures;
  /** By the model, against the settings at which control began. Only while controlling. */
  readonly saved?: PowerFigures;
  /** Absent where this cycle did not optimise. */
  readonly solve?: SolveFigures;
  readonly times: StageTimes;
  readonly devices: readonly DeviceReport[];
  /** Rises whenever the durable state changes. Store that state before the commands go out. */
  readonly durableRevision: number;
}

/** The large arrays behind the last cycle that solved. */
export interface ControllerView {
  readonly present?: OperatingPoint;
  readonly optimised?: OperatingPoint;
  /** For each voltage limit, the plant's voltage less the model's. */
  readonly voltageErrorsPu?: Float64Array;
  /** Of the present state. */
  readonly violations: readonly Violation[];
  readonly binding: readonly BindingLimit[];
  /** Recorded only in cycles that were asked to `trace`. */
  readonly trace: readonly TraceRow[];
}

/** What a device's rules must remember across a restart. Times are epoch milliseconds. */
export interface DurableDevice {
  readonly lockedOut?: boolean;
  /** [time, count] for each move commanded in the last 24 hours. */
  readonly operations?: readonly (readonly [number, number])[];
  readonly movedAtMs?: number;
  readonly openedAtMs?: number;
  readonly unresponsiveUntilMs?: number;
  readonly overriddenUntilMs?: number;
  /** A stepped device's last read-back, which shows a move that was made while no controller ran. */
  readonly setting?: number;
  /** Its setting when control began, against which savings are told. */
  readonly baseline?: number;
}

/** JSON. The store gives it its version. */
export interface DurableState {
  readonly mode: Mode;
  /** By point, so that it outlives a change of the model. */
  readonly devices: Readonly<Record<string, DurableDevice>>;
}

export interface CycleOptions {
  /** Asked during the solve; true ends the cycle as `holding`, with `cycle_overdue`. */
  readonly isOverdue?: () => boolean;
  /** Keeps the solve's iterations for `view`. It changes no decision. */
  readonly trace?: boolean;
}

/** The same calls in the same order give the same decisions. */
export interface NetworkController {
  /** `nowMs` tells which values are dated in the future. */
  ingest(frame: Frame, nowMs: number): FrameReceipt;
  /** Throws an InputError for a point that is not a device. */
  act(action: OperatorAction, timeMs: number): Status;
  notify(event: OutsideEvent, timeMs: number): Status;
  /** Call it each interval, with or without new frames: that is how stale data is noticed. */
  cycle(timeMs: number, options?: CycleOptions): CycleReport;
  status(): Status;
  devices(timeMs: number): DeviceReport[];
  view(): ControllerView;
  durableState(): DurableState;
  readonly durableRevision: number;
}
