import type { Violation } from '../vvo/types.js';
import type { Values } from './values.js';

export interface SolveOptions {
  /** Lets positions and steps be fractions. */
  readonly continuous?: boolean;
  /** Ignores the last solve. */
  readonly cold?: boolean;
  /** Adds `trace` to the report. */
  readonly trace?: boolean;
  /** Adds `values`, with every point of the optimised network, to the report. */
  readonly allValues?: boolean;
}

/** A figure is null where its load flow has no solution. */
interface BeforeAndAfter {
  readonly before_mw: number | null;
  readonly after_mw: number | null;
}

/** What `vvo solve --json` prints. */
export interface SolveReport {
  /** `infeasible`: the limits cannot all be met, and the setpoints violate them least. `failed` has no setpoints. */
  readonly status: 'optimal' | 'infeasible' | 'failed';
  readonly cause?: string;
  readonly iterations: number;
  /** From the new values being set to the setpoints being known. */
  readonly solve_ms: number;
  readonly warm_start: boolean;
  readonly losses: BeforeAndAfter;
  /** The power taken by losses, loads and shunts. */
  readonly demand: BeforeAndAfter;
  /** With whole steps, with fractional ones, and how far the first lies above the second, relative. */
  readonly objective?: { readonly value: number; readonly continuous: number; readonly stepping_gap: number };
  readonly setpoints: Readonly<Record<string, number>>;
  readonly violations: readonly Violation[];
  /** The buses that no source feeds, if there are any. Their load is not served, and is in no figure. */
  readonly dead_buses?: readonly string[];
  /** The most valuable first. */
  readonly binding: readonly {
    readonly point: string;
    readonly side: 'min' | 'max';
    readonly limit: number;
    /** What the objective would fall by for each unit, of the point's own, that the limit is eased. */
    readonly saving_per_unit: number;
  }[];
  readonly trace?: readonly {
    readonly iteration: number;
    readonly losses_mw: number;
    readonly slack_mw: number;
    readonly reactive_mvar: number;
    readonly mu: number;
    readonly primal_residual: number;
    readonly dual_residual: number;
  }[];
  readonly values?: Values;
}
