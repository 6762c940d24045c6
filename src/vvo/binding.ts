import type { Iterate } from '../pdipm/iterate.js';
import { reactivePoint } from './limits.js';
import type { VvoProblem } from './problem/problem.js';
import type { BindingLimit } from './types.js';

/** A side binds when its slack is below this, and below its multiplier. */
const BINDING_SLACK = 1e-4;

/** A row at one of its bounds. `saving` is its multiplier, in the objective's own unit. */
export interface BindingRow {
  readonly row: number;
  readonly bound: number;
  readonly saving: number;
}

/** For the solution just found. */
export function bindingRows(problem: VvoProblem, { slack, z, rowMultipliers }: Iterate): BindingRow[] {
  const { lower, upper, rows, penalty, firstRow, scale } = problem;
  const binding: BindingRow[] = [];
  for (let row = 0; row < firstRow.move; row++) {
    const multiplier = rowMultipliers[row];
    const bound = multiplier < 0 ? lower[row] : upper[row];
    if (!(Math.abs(rows[row] - bound) < BINDING_SLACK)) continue;
    const side = 2 * row + Number(multiplier < 0);
    const isPinned = slack[side] === 0;
    if (!(isPinned || slack[side] < z[side]) || (row >= firstRow.angle && row < firstRow.reactive)) continue;
    // A limit that is passed is a violation, and its multiplier is only the penalty.
    if (Math.abs(multiplier) <= 0.99 * penalty[row]) binding.push({ row, bound, saving: multiplier / scale });
  }
  return binding;
}

/**
 * The rows' limits by name, the most valuable first. A row's multiplier is what easing the row saves, so it is scaled
 * by the row's slope against its point.
 */
export function bindingLimits(problem: VvoProblem, rows: readonly BindingRow[], unitOn: Uint8Array): BindingLimit[] {
  const { firstRow, voltageRows, ratings, controls } = problem;
  const { network, typicalPowerPu } = problem.equations;
  const binding: BindingLimit[] = [];
  for (const { row, bound, saving } of rows) {
    let point: string | undefined;
    let limit = Math.sqrt(2 * bound);
    let slope = limit;
    if (row < firstRow.current) point = network.voltageLimits[row - voltageRows.first]?.point;
    else if (row < firstRow.angle) {
      ({ point, limitPu: limit } = ratings[row - firstRow.current]);
      slope = 1 / limit;
    } else if (row < firstRow.range) {
      point = reactivePoint(network, network.regulatedNodes[row - firstRow.reactive], unitOn);
      slope = 1 / (typicalPowerPu * network.baseMva);
      limit = bound / slope;
    } else {
      const control = controls[row - firstRow.range];
      point = network.devices[control.members[0].device].point;
      slope = control.scale * control.members[0].direction;
      limit = bound / slope + 0;
    }
    if (point === undefined) continue;
    binding.push({ point, side: saving * slope < 0 ? 'min' : 'max', limit, savingPerUnit: Math.abs(saving * slope) });
  }
  return binding.sort((a, b) => b.savingPerUnit - a.savingPerUnit);
}
