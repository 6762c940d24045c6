import type { Structure } from './problem.js';

/**
 * A primal-dual point, which is all that a warm start needs. Row r has two sides: 2r for its upper bound, and 2r + 1
 * for its lower. A side that is not in use has the slack 0.
 */
export class Iterate {
  /** All the numbers below, in one array. */
  readonly #values: Float64Array;
  readonly x: Float64Array;
  /** The equalities' multipliers. */
  readonly y: Float64Array;
  /** For each row, its upper side's multiplier less its lower side's. */
  readonly rowMultipliers: Float64Array;
  /** For each side: the distance to its bound, and its multiplier. */
  readonly slack: Float64Array;
  readonly z: Float64Array;

  constructor({ variables, blocks, rowJacobian }: Structure) {
    const rows = rowJacobian.start.length - 1;
    const values = new Float64Array(variables + 2 * blocks + 5 * rows);
    let used = 0;
    const take = (length: number): Float64Array => {
      used += length;
      return values.subarray(used - length, used);
    };
    this.#values = values;
    this.x = take(variables);
    this.y = take(2 * blocks);
    this.rowMultipliers = take(rows);
    this.slack = take(2 * rows);
    this.z = take(2 * rows);
  }

  copyFrom(other: Iterate): void {
    this.#values.set(other.#values);
  }

  /** Forgets everything but x. */
  clearDuals(): void {
    this.#values.fill(0, this.x.length);
  }
}
