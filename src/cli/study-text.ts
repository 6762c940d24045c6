/** A study for the terminal. */
import type { Network } from '../network/model.js';
import { SCENARIO_NAMES, summarise } from '../study/summary.js';
import { SCENARIOS, type Study } from '../study/types.js';
import type { OptimiserOptions } from '../vvo/types.js';
import { counted, table } from './output.js';

export function studyText(
  network: Network,
  study: Study,
  options: OptimiserOptions,
  inputs: readonly string[],
): string[] {
  const { title, totals, operations, unmovedDevices, findings } = summarise(network, study, options);
  const names = SCENARIOS.map((scenario) => SCENARIO_NAMES[scenario]);
  return [
    title,
    ...inputs,
    '',
    ...(operations.length > 0 ? [table(['operations', ...names], operations)] : []),
    ...(unmovedDevices > 0 ? [`${counted(unmovedDevices, 'device')} never moved.`] : []),
    '',
    table(['', ...names], totals),
    '',
    ...findings,
  ];
}
