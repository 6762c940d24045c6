/** The settings of the control rules. Each has a default; docs/control.md explains them. */
import type { EstimatorOptions } from '../estimation/types.js';
import type { DeviceGroup } from '../network/model.js';
import type { OptimiserOptions } from '../vvo/types.js';
import type { DurableState, Mode } from './types.js';

/** Moves and deadbands are in the unit of the device's point. */
export interface DeviceRules {
  /** The largest move in one cycle. */
  readonly maxMove: number;
  /** A continuous setpoint is left alone unless it would change by this much. */
  readonly deadband: number;
  /** The least time between two moves. */
  readonly dwellMs: number;
  /** The least time from a capacitor's opening to its closing again. */
  readonly recloseDelayMs: number;
  /** Tap steps or capacitor operations in any 24 hours. */
  readonly dailyBudget: number;
  /** What one step must save, in MW or the objective's own unit. Without it, a share that suits the network's size. */
  readonly wear?: number;
  /** How long the read-back may take, for each step, before a try has failed. */
  readonly confirmWithinMs: number;
  readonly tries: number;
  /** How long an unresponsive device is left out. */
  readonly retryAfterMs: number;
  /** How long someone else's move is respected. */
  readonly respectForMs: number;
}

export interface ControlOptions {
  /** Without it, three of the usual gaps between frames. */
  readonly staleAfterMs?: number;
  /** Good cycles in a row that end a hold. */
  readonly resumeAfterCycles?: number;
  /** How far inside its limits each voltage is aimed. Without it, as far as the telemetry and the load call for. */
  readonly voltageMarginPu?: number;
  readonly groups?: Readonly<Partial<Record<DeviceGroup, Partial<DeviceRules>>>>;
  /** By a name such as `tap/8`, in which `*` stands for any text. These override their group's, and later ones earlier. */
  readonly devices?: Readonly<Record<string, Partial<DeviceRules>>>;
}

/** Plain data, so that it can cross to a worker thread and go into an audit log. */
export interface ControllerOptions {
  /** `advisory` by default. A restored state's mode comes first. */
  readonly mode?: Mode;
  readonly optimiser?: OptimiserOptions;
  readonly estimator?: Partial<EstimatorOptions>;
  readonly control?: ControlOptions;
}

export interface ControllerStart {
  readonly restored?: DurableState;
  /** Milliseconds from any origin, such as `performance.now`. It times the stages and affects no decision. */
  readonly stopwatch?: () => number;
}
