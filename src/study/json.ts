/** A study as `vvo study --json` prints it. */
import type { Network } from '../network/model.js';
import type { OptimiserOptions } from '../vvo/types.js';
import { shareOfBound } from './summary.js';
import { byScenario, type Study } from './types.js';

const FORMAT_VERSION = 1;

export function studyJson(network: Network, study: Study, options: OptimiserOptions, withSeries: boolean): object {
  const byPoint = <Value>(values: readonly Value[]): Record<string, Value> =>
    Object.fromEntries(network.devices.map(({ point }, device) => [point, values[device]]));
  const { objective = 'losses' } = options;
  const scenarios = byScenario((scenario) => {
    const { course, ...outcome } = study.outcomes[scenario];
    const series = {
      hour: study.hours,
      demand_mw: course.demandMw,
      losses_mw: course.lossesMw,
      vmin_pu: course.minVoltagePu,
      vmax_pu: course.maxVoltagePu,
      settings: byPoint(course.settings),
    };
    return {
      energy_mwh: outcome.energyMwh,
      losses_mwh: outcome.lossesMwh,
      minutes_out_of_limits: outcome.minutesOutOfLimits,
      minutes_overloaded: outcome.minutesOverloaded,
      minutes_unsolved: outcome.minutesUnsolved,
      vmin_pu: outcome.minVoltagePu,
      vmax_pu: outcome.maxVoltagePu,
      operations: byPoint(outcome.operations),
      series: withSeries ? series : undefined,
    };
  });
  return {
    version: FORMAT_VERSION,
    network: network.name,
    objective: typeof objective === 'string' ? objective : 'weighted',
    duration_s: study.durationMs / 1000,
    interval_s: study.intervalMs / 1000,
    share_of_bound: shareOfBound(study) ?? null,
    minutes_left_out: study.minutesLeftOut,
    minutes_not_controlling: study.minutesNotControlling,
    alarm_minutes: study.alarmMinutes,
    scenarios,
  };
}
