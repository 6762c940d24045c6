import type { Iterate } from '../pdipm/iterate.js';
import type { Formulation } from './formulation.js';
import { reactivePoint } from './limits.js';
import type { BindingLimit } from './types.js';

/** A side binds when its slack is below this, and below its multiplier. */
const BINDING_SLACK = 1e-4;

/**
 * The limits that the solution just found stands at, the most valuable first. A row's multiplier is what easing the
 * row saves, so it is scaled by the row's slope against its point.
 */
export function bindingLimits({ problem }: Formulation, { slack, z, rowMultipliers }: Iterate): BindingLimit[] {
  const { lower, upper, rows, penalty, firstRow, voltageRows, ratings, controls, equations, scale } = problem;
  const { network, topology, typicalPowerPu } = equations;
  const binding: BindingLimit[] = [];
  for (let row = 0; row < firstRow.move; row++) {
    const multiplier = rowMultipliers[row];
    const side = 2 * row + Number(multiplier < 0);
    const bound = multiplier < 0 ? lower[row] : upper[row];
    const isPinned = slack[side] === 0;
    if (!(Math.abs(rows[row] - bound) < BINDING_SLACK) || !(isPinned || slack[side] < z[side])) continue;
    // A limit that is passed is a violation, and its multiplier is only the penalty.
    if (Math.abs(multiplier) > 0.99 * penalty[row] || (row >= firstRow.angle && row < firstRow.reactive)) continue;

    let point: string | undefined;
    let limit = Math.sqrt(2 * bound);
    let slope = limit;
    if (row < firstRow.current) point = network.voltageLimits[row - voltageRows.first]?.point;
    else if (row < firstRow.angle) {
      ({ point, limitPu: limit } = ratings[row - firstRow.current]);
      slope = 1 / limit;
    } else if (row < firstRow.range) {
      point = reactivePoint(network, network.regulatedNodes[row - firstRow.reactive], topology.unitOn);
      slope = 1 / (typicalPowerPu * network.baseMva);
      limit = bound / slope;
    } else {
      const control = controls[row - firstRow.range];
      point = network.devices[control.members[0].device].point;
      slope = control.scale * control.members[0].direction;
      limit = bound / slope + 0;
    }
    if (point === undefined) continue;
    const savingPerUnit = Math.abs(multiplier * slope) / scale;
    binding.push({ point, side: multiplier * slope < 0 ? 'min' : 'max', limit, savingPerUnit });
  }
  return binding.sort((a, b) => b.savingPerUnit - a.savingPerUnit);
}
