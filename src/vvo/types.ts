import type { DeviceGroup } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';

export type Method = 'predictor-corrector' | 'paper';

export type ObjectiveName = 'losses' | 'energy' | 'voltage';

/** Weights of a sum. Each multiplies its quantity in the unit given, so the sum is in MW where `losses` is 1. */
export interface ObjectiveWeights {
  /** Active power lost, MW. */
  readonly losses?: number;
  /** Active power taken by losses, loads and shunts, MW. */
  readonly energy?: number;
  /** Reactive power taken by the branches, Mvar. */
  readonly reactiveLosses?: number;
  /** Σ (V − target)² over the service voltages, pu². */
  readonly voltage?: number;
  /** Σ (move / range)² over the controlled devices. */
  readonly effort?: number;
}

/** What is fixed for the life of an optimiser. */
export interface OptimiserOptions {
  readonly objective?: ObjectiveName | ObjectiveWeights;
  /** For the `voltage` objective; 1 by default. */
  readonly targetVoltagePu?: number;
  readonly method?: Method;
  /** Replace the model's service voltage limits. */
  readonly vmin?: number;
  readonly vmax?: number;
  /** False to ignore branch ratings. */
  readonly ratings?: boolean;
  /** The devices that may move; all by default. */
  readonly controls?: readonly DeviceGroup[];
}

/** What may differ from one solve to the next. */
export interface SolveRequest {
  /** Lets positions and steps be fractions. */
  readonly continuous?: boolean;
  /** Ignores the last solve. */
  readonly cold?: boolean;
  /** Records each iteration. */
  readonly trace?: boolean;
  /** For each device, how far it may go this time, within its range. Equal bounds hold it. */
  readonly lowest?: Float64Array;
  readonly highest?: Float64Array;
  /** For each stepped device, what one step away from its present setting costs, in the objective's unit. */
  readonly stepCosts?: Float64Array;
  /** For each voltage limit, the plant's voltage less the model's. The limits hold for the corrected voltage. */
  readonly voltageErrorsPu?: Float64Array;
  /** Narrows the voltage bands at both ends, as far as each allows: all by one amount, or each by its own. */
  readonly voltageMarginPu?: number | Float64Array;
  /** Limits to be kept before all others, each at the value given and with no margin. */
  readonly firmLimits?: readonly FirmLimit[];
  /** The network as it is now. It tells which generators stand at a reactive limit, away from their setpoints. */
  readonly present?: OperatingPoint;
  /** Asked at each iteration; true ends the solve as `failed`. */
  readonly isOverdue?: () => boolean;
}

/** A limit that is not kept, in the point's unit. */
export interface Violation {
  readonly point: string;
  readonly value: number;
  readonly limit: number;
}

/** One end of a limit, under the name that a violation of it would have. */
export interface FirmLimit {
  readonly point: string;
  readonly side: 'min' | 'max';
  readonly limit: number;
}

export interface BindingLimit extends FirmLimit {
  /** What the objective would fall by for each unit, of the point's own, that the limit is eased. */
  readonly savingPerUnit: number;
}

export interface TraceRow {
  readonly iteration: number;
  readonly lossesMw: number;
  readonly slackMw: number;
  /** Produced by all regulating generators and sources. */
  readonly reactiveMvar: number;
  readonly mu: number;
  readonly primalResidual: number;
  readonly dualResidual: number;
}

interface Effort {
  /** Over all the interior-point runs that this solve took. */
  readonly iterations: number;
  readonly warmStart: boolean;
  /** True if a warm start was tried and given up. */
  readonly fellBack: boolean;
  readonly trace: readonly TraceRow[];
}

export interface Optimum extends Effort {
  /** `infeasible`: the limits cannot all be met, and these setpoints violate them least. */
  readonly status: 'optimal' | 'infeasible';
  /** The network at the optimum. Its `conditions.settings` are the setpoints. */
  readonly state: OperatingPoint;
  /** Without step costs and without penalties for violations. */
  readonly objective: number;
  /** The objective with fractional steps, and how far above it the stepped one lies, relative. */
  readonly continuousObjective: number;
  readonly steppingGap: number;
  readonly violations: readonly Violation[];
  /** The most valuable first. They are named only on request, since a large network has thousands. */
  bindingLimits(): BindingLimit[];
}

export interface FailedSolve extends Effort {
  readonly status: 'failed';
  readonly cause: string;
}

export type SolveResult = Optimum | FailedSolve;
