import { type Branch, type Branches, hold, narrow } from './branches.js';

/** Once the objective has changed by this share, the loads are no longer those that the responses were found for. */
const MOST_DRIFT = 0.05;

/** What one step up of a control adds to the objective and to each row, with the continuous controls held. */
export interface Response {
  readonly control: number;
  readonly objective: number;
  readonly rows: Float64Array;
}

/** Finds each response by a load flow, and keeps it for later searches. A stale one can only spoil a proposal. */
export class Responses {
  readonly #known = new Map<number, Response | undefined>();
  #size = 0;

  forget(): void {
    this.#known.clear();
  }

  /** Of the controls that may move. Those not yet known are found at `leaf`. */
  near(tree: Branches, leaf: Branch): Response[] {
    const { formulation, relaxation, root } = tree;
    if (Math.abs(tree.size - this.#size) > MOST_DRIFT * tree.size) this.forget();
    if (this.#known.size === 0) this.#size = tree.size;
    const free = tree.free(root).sort((a, b) => a - b);
    const objective = tree.evaluate(leaf);
    const { rows } = formulation.problem;
    const before = rows.slice();
    const respond = (control: number, sign: number): Response | undefined => {
      const step = leaf.low[control] + sign;
      if (!tree.isInRange(control, step)) return undefined;
      const moved = relaxation.follow(narrow(leaf, [hold(control, step)]), leaf.iterate.x.slice());
      if (moved === undefined) return undefined;
      return { control, objective: sign * (moved - objective), rows: before.map((was, k) => sign * (rows[k] - was)) };
    };
    for (const control of free) {
      if (!this.#known.has(control)) this.#known.set(control, respond(control, 1) ?? respond(control, -1));
    }
    return free.flatMap((control) => this.#known.get(control) ?? []);
  }
}
