/**
 * Improves whole steps. Regulators in series must often move together to clear a violation, which fixing one at a time
 * does not find. So a linear model proposes all the moves at once, and a solve checks each proposal.
 */
import { KEPT_WITHIN } from '../network-bounds.js';
import { type Branch, type Branches, hold, holds, VIOLATION_SURCHARGE } from './branches.js';
import type { Response, Responses } from './responses.js';
import { cheapestMoves, type LinearControl, type LinearModel } from './tabu.js';

/** Each control costs a load flow, and each pair of them a trial in every turn of the search. */
const MOST_CONTROLS = 48;
const MOST_PROPOSALS = 10;
/** The linear model is best near where it was made: each step from there costs this share of the objective. */
const STRAYING = { cost: 1e-5, mostSteps: 4 };

export function canPolish(tree: Branches): boolean {
  return tree.free(tree.root).length <= MOST_CONTROLS;
}

/** Offers the tree `start`, which holds every stepped control, and each leaf that it comes to from there. */
export function polish(tree: Branches, start: Branch | undefined, known: Responses): void {
  if (!start) return;
  tree.offer(start);
  const responses = known.near(tree, start);
  if (responses.length === 0) return;
  let [best, last, reach] = [start, start, STRAYING.mostSteps];
  for (let count = 0; count < MOST_PROPOSALS && reach >= 1; count++) {
    const moves = cheapestMoves(modelAt(tree, last, responses, reach));
    const held = responses.map(({ control }, at) => hold(control, last.low[control] + moves[at]));
    const isNew = !holds(last, held) && !holds(best, held);
    if (!isNew && last === best) return;
    const next = isNew ? tree.solve(last, held) : undefined;
    tree.offer(next);
    if (next && next.merit < best.merit) {
      best = last = next;
      if (!next.isPassing && moves.every((move) => Math.abs(move) < reach)) return;
    } else if (next && last === best) {
      // A near miss is corrected from where it landed.
      last = next;
    } else [last, reach] = [best, reach >> 1];
  }
}

function modelAt(tree: Branches, leaf: Branch, responses: readonly Response[], reach: number): LinearModel {
  const { formulation } = tree;
  const { rows, lower, upper, penalty, firstRow } = formulation.problem;
  tree.evaluate(leaf);
  const limits: { row: number; sign: number; excess: number }[] = [];
  for (let row = 0; row < firstRow.range; row++) {
    if (penalty[row] === Infinity) continue;
    if (upper[row] < Infinity) limits.push({ row, sign: 1, excess: rows[row] - upper[row] });
    if (lower[row] > -Infinity) limits.push({ row, sign: -1, excess: lower[row] - rows[row] });
  }
  const forLimits = new Float64Array(limits.length);
  const linear = ({ control, objective, rows: changes }: Response): LinearControl => ({
    effect: forLimits.map((_, k) => limits[k].sign * changes[limits[k].row]),
    costOf: (move) => {
      const step = leaf.low[control] + move;
      if (Math.abs(move) > reach || !tree.isInRange(control, step)) return Infinity;
      const wear = formulation.stepCost(control) * Math.abs(step - formulation.windows.present[control]);
      return move * objective + wear + STRAYING.cost * Math.abs(move);
    },
  });
  return {
    excess: forLimits.map((_, k) => limits[k].excess - KEPT_WITHIN),
    penalty: forLimits.map((_, k) => penalty[limits[k].row]),
    surcharge: VIOLATION_SURCHARGE,
    controls: responses.map(linear),
  };
}
