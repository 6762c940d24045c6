import type { LoadedModel } from '../config/load-model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { PresentNetwork, type Values } from './values.js';

export interface PowerflowOptions {
  /** Loads, states and device settings that replace the model's. */
  readonly values?: Values;
  /** Lets a generator's voltage go when it reaches a reactive limit. */
  readonly reactiveLimits?: boolean;
}

/** What `vvo powerflow --json` prints. */
export type PowerflowReport =
  | {
      readonly converged: true;
      readonly iterations: number;
      readonly losses_mw: number;
      /** The power taken by losses, loads and shunts. */
      readonly demand_mw: number;
      /** The devices whose local controls did not come to rest. */
      readonly hunting: readonly string[];
      readonly values: Values;
    }
  | { readonly converged: false; readonly iterations: number; readonly cause: string };

/** One load flow, after local controls have settled. */
export function powerflow(model: LoadedModel, options: PowerflowOptions = {}): PowerflowReport {
  return solvePowerflow(model, options).report;
}

export function solvePowerflow(
  { network }: LoadedModel,
  { values = {}, reactiveLimits }: PowerflowOptions,
): { report: PowerflowReport; state?: OperatingPoint } {
  const present = new PresentNetwork(network);
  present.write(present.resolve(values));
  const { result, hunting } = present.settle(reactiveLimits);
  if (!result.converged) return { report: result };
  const { iterations, state } = result;
  const totals = { losses_mw: state.lossesMw, demand_mw: state.demandMw };
  return { report: { converged: true, iterations, ...totals, hunting, values: present.valuesAt(state) }, state };
}
