/** The ways to search for whole steps near a fractional optimum, and when each is worth its time. */
import { BranchAndBound } from './branch-and-bound.js';
import type { Branch, Branches } from './branches.js';
import { canPolish, polish } from './polish.js';
import type { Responses } from './responses.js';

/** From this many nodes, branch and bound takes seconds. */
const LARGE_NODES = 3000;
const BATCH_SHARE = 0.5;

/** The last search's whole steps, solved in the present conditions. */
export interface EarlierAnswer {
  readonly leaf: Branch;
  /** True if they were poor when they were found. */
  readonly wasPoor: boolean;
}

/** Leaves the best that it finds in the tree, and nothing worse than the earlier answer. */
export function searchSteps(tree: Branches, responses: Responses, earlier?: EarlierAnswer): void {
  const { problem, hasStepCosts } = tree.formulation;
  const polishAfresh = (leaf: Branch | undefined): void => {
    responses.forget();
    polish(tree, leaf, responses);
  };
  const isQuick = problem.structure.blocks >= LARGE_NODES && canPolish(tree);
  if (isQuick && earlier) {
    polish(tree, earlier.leaf, responses);
    // The present steps have already lost to that answer, unless moving from them has a cost.
    if (!tree.isPoor && !hasStepCosts) return;
  }
  if (isQuick && tree.isPoor) polishAfresh(roundCoarsestFirst(tree));
  // Where the long search has just failed to mend a poor answer, it is not made again at each frame.
  const isLong = !isQuick || (tree.isPoor && !earlier?.wasPoor);
  const before = tree.best;
  if (isLong) new BranchAndBound(tree).run();
  tree.offer(earlier?.leaf);
  tree.offerPresentSteps();
  const { best, root } = tree;
  if (!best || best === before || !canPolish(tree)) return;
  if (best.isPassing || (!hasStepCosts && tree.isCostly(root, best))) polishAfresh(best);
}

/** In batches and with no way back. Those with fewest steps go first, so that the others make up for their rounding. */
function roundCoarsestFirst(tree: Branches): Branch | undefined {
  const { controls } = tree.formulation.problem;
  let branch: Branch | undefined = tree.root;
  while (branch) {
    const free = tree.free(branch);
    if (free.length === 0) break;
    const largestStep = Math.max(...free.map((control) => controls[control].scale));
    const coarsest = free.filter((control) => controls[control].scale === largestStep);
    branch = tree.fix(branch, tree.batchOf(branch, coarsest, BATCH_SHARE));
  }
  return branch;
}
