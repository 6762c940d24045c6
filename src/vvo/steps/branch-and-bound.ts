import { SolveFailure } from '../relaxation.js';
import { clamp, nearestStep } from '../windows.js';
import {
  type Branch,
  type Branches,
  hold,
  meritOf,
  type Narrowing,
  NO_STEPS,
  narrow,
  WHOLE_WITHIN,
  WORTHWHILE_GAIN,
} from './branches.js';

/** While more controls than this are free, they are fixed in batches of this share, with no way back. */
const SEARCHED_CONTROLS = 8;
const BATCH_SHARE = 0.4;
/** A search makes this many solves over the network's nodes, within bounds: thorough only if it has every control. */
const THOROUGH = { nodeSolves: 10_000, least: 16, most: 200 };
/** It goes on for longer while the best answer is poor. */
const WHILE_POOR = { nodeSolves: 200_000, least: 16, most: 64 };

/** A branch that the search has passed by. Its merit is at least `bound`, and is expected near `estimate`. */
interface Lead {
  readonly bound: number;
  readonly estimate: number;
  solve(): Branch | undefined;
}

/**
 * Dives from the root, fixing the controls nearest a step first and solving again. The last few are searched by branch
 * and bound, with a new dive from each most promising lead.
 */
export class BranchAndBound {
  readonly #tree: Branches;
  readonly #leads: Lead[] = [];

  constructor(tree: Branches) {
    this.#tree = tree;
  }

  run(): void {
    const tree = this.#tree;
    const { formulation } = tree;
    const start = this.#fixMostInBatches(tree.root);
    const isThorough = start === tree.root && !formulation.hasStepCosts;
    const effortOf = ({ nodeSolves, least, most }: typeof THOROUGH): number =>
      clamp(nodeSolves / formulation.problem.structure.blocks, least, most);
    const effort = isThorough ? effortOf(THOROUGH) : THOROUGH.least;
    tree.solves = 0;
    this.#dive(start);
    while (this.#leads.length > 0 && tree.solves < Math.max(effort, tree.isPoor ? effortOf(WHILE_POOR) : 0)) {
      const lead = this.#leads.sort((a, b) => b.estimate - a.estimate).pop() as Lead;
      if (this.#isPromising(lead.bound)) this.#dive(lead.solve());
    }
  }

  #fixMostInBatches(root: Branch): Branch {
    const tree = this.#tree;
    let branch = root;
    for (let free = tree.free(branch); free.length > SEARCHED_CONTROLS; free = tree.free(branch)) {
      const batch = tree.batchOf(branch, free, BATCH_SHARE);
      branch = this.#fixBatch(branch, batch.slice(0, free.length - SEARCHED_CONTROLS));
    }
    return branch;
  }

  /** Fixes the batch at its nearest steps, or as much of it as does not cost much. */
  #fixBatch(parent: Branch, batch: readonly number[]): Branch {
    const tree = this.#tree;
    const nearest = tree.fix(parent, batch);
    if (nearest && !tree.isCostly(parent, nearest)) return nearest;
    if (batch.length > 1) return this.#fixBatch(parent, batch.slice(0, batch.length >> 1));
    const [beyond] = this.#pastNearestStep(parent, batch[0]);
    const step = beyond && nearestStep(tree.setting(parent, beyond.control), narrow(parent, [beyond]), beyond.control);
    const other = step === undefined ? undefined : tree.solve(parent, [hold(batch[0], step)]);
    const better = meritOf(other) < meritOf(nearest) ? other : nearest;
    if (!better) throw new SolveFailure(NO_STEPS);
    return better;
  }

  #dive(start: Branch | undefined): void {
    let branch = start;
    while (branch && this.#isPromising(branch.merit)) {
      const [control] = this.#tree.free(branch);
      if (control === undefined) this.#tree.offer(branch);
      branch = control === undefined ? undefined : this.#split(branch, control);
    }
  }

  /** The control goes onto its nearest step, or to either side of that. Returns the best, and keeps the rest as leads. */
  #split(parent: Branch, control: number): Branch | undefined {
    const tree = this.#tree;
    const [beyond, behind] = this.#pastNearestStep(parent, control);
    const distance = tree.distance(parent, control);
    const nearest = tree.fix(parent, [control]);
    const passBy = (narrowing: Narrowing | undefined, bound: number, stepsOff: number): void => {
      // The merit is taken to be a parabola in the setting. One that is already on a step says nothing of its bend.
      const bend = distance > WHOLE_WITHIN ? (meritOf(nearest) - parent.merit) / distance ** 2 : tree.size;
      const estimate = Math.min(Number.MAX_VALUE, parent.merit + bend * stepsOff ** 2);
      if (narrowing) this.#leads.push({ bound, estimate, solve: () => tree.solve(parent, [narrowing]) });
    };
    passBy(behind, nearest?.merit ?? parent.merit, 1 + distance);
    if (!beyond || (nearest && !tree.isCostly(parent, nearest))) {
      passBy(beyond, parent.merit, 1 - distance);
      return nearest;
    }
    const other = tree.solve(parent, [beyond]);
    const [better, worse] = meritOf(other) < meritOf(nearest) ? [other, nearest] : [nearest, other];
    if (worse) this.#leads.push({ bound: worse.merit, estimate: worse.merit, solve: () => worse });
    return better;
  }

  #isPromising(merit: number): boolean {
    return merit < meritOf(this.#tree.best) - WORTHWHILE_GAIN * this.#tree.size;
  }

  /** The rest of a control's window: on the setting's own side of its nearest step, and on the other, where there is any. */
  #pastNearestStep(branch: Branch, control: number): (Narrowing | undefined)[] {
    const setting = this.#tree.setting(branch, control);
    const step = nearestStep(setting, branch, control);
    const above = step < branch.high[control] ? { control, low: step + 1, high: branch.high[control] } : undefined;
    const below = step > branch.low[control] ? { control, low: branch.low[control], high: step - 1 } : undefined;
    return setting > step ? [above, below] : [below, above];
  }
}
