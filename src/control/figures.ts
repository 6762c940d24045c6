/** The figures that a cycle reports about its network. */
import type { Estimate } from '../estimation/types.js';
import type { OperatingPoint } from '../network/operating-point.js';
import type { Decision } from './decider.js';
import type { Fleet } from './fleet.js';
import { clearBreaches, type LimitWatch, type Standing } from './limit-watch.js';
import type { Trial } from './trial.js';
import type { ControllerView, PowerFigures, PresentFigures } from './types.js';

export function powerOf({ lossesMw, demandMw }: OperatingPoint): PowerFigures {
  return { lossesMw, demandMw };
}

export function presentFigures(
  { fit, badMeasurements }: Estimate,
  present: Standing,
  watch: LimitWatch,
): PresentFigures {
  return {
    ...powerOf(present.state),
    ...watch.voltageRange(present),
    violationCount: clearBreaches(present).length,
    fit: fit.index,
    measurementsUsed: fit.measurements,
    measurementsRejected: badMeasurements.length,
  };
}

/** What control saves against the same loads with each device back at its baseline. */
export class SavingMeter {
  #without?: OperatingPoint;

  /** Undefined if the baseline has no solution. */
  read(fleet: Fleet, trial: Trial): PowerFigures | undefined {
    const back = fleet.devices.flatMap((device) => {
      const value = device.memory.stored.baseline ?? device.setting;
      return value === device.setting ? [] : [{ device, value }];
    });
    const without = trial.predict(back, this.#without);
    const { lossesMw, demandMw } = trial.present.state;
    this.#without = without;
    return without && { lossesMw: without.lossesMw - lossesMw, demandMw: without.demandMw - demandMw };
  }
}

export function viewOf(last?: { estimate: Estimate; trial: Trial; decision?: Decision }): ControllerView {
  const first = last?.decision?.solves.results[0];
  const optimum = first?.status === 'failed' ? undefined : first;
  return {
    present: last?.estimate.state,
    optimised: optimum?.state ?? last?.decision?.after,
    voltageErrorsPu: last?.estimate.voltageErrorsPu,
    violations: (last ? clearBreaches(last.trial.present) : []).map(({ point, value, limit }) => ({
      point,
      value,
      limit,
    })),
    binding: optimum?.bindingLimits() ?? [],
    trace: first?.trace ?? [],
  };
}
