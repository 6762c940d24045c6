import type { Sides } from './sides.js';

/** A hard row's change counts for at most this in the gain. */
const LONGEST_COUNTED_CHANGE = 0.1;
/** A row that moves this share of the longest move keeps its share of the damping. The factors bound one change. */
const SHARE = { steadyAt: 0.2, leastFactor: 0.5, mostFactor: 4, least: 1e-3 };

/**
 * Extra weight on the hard rows, which shortens the step where the problem is flat or concave. Those rows are the
 * independent variables, so a move costs the same however many dependent ones follow it.
 */
export class Damping {
  /** What has been added since the sides were last measured. */
  weight = 0;
  readonly #sides: Sides;
  readonly #shares: Float64Array;

  constructor(sides: Sides) {
    this.#sides = sides;
    this.#shares = new Float64Array(sides.hard.length);
  }

  shareEqually(): void {
    this.#shares.fill(1);
  }

  /** Concavity is mostly local. So the rows that the last direction moved least are freed for the next. */
  shareByMoves(): void {
    const { hard, hardRows, byRow } = this.#sides;
    const shares = this.#shares;
    let longest = 0;
    for (let k = 0; k < hardRows; k++) longest = Math.max(longest, Math.abs(byRow[hard[k]]));
    for (let k = 0; longest > 0 && k < hardRows; k++) {
      const moved = Math.abs(byRow[hard[k]]) / (SHARE.steadyAt * longest);
      const factor = Math.max(SHARE.leastFactor, Math.min(SHARE.mostFactor, moved));
      shares[k] = Math.max(SHARE.least, Math.min(1, shares[k] * factor));
    }
  }

  raiseTo(weight: number): void {
    const { hard, hardRows, rowWeights } = this.#sides;
    const shares = this.#shares;
    const added = weight - this.weight;
    for (let k = 0; added > 0 && k < hardRows; k++) rowWeights[hard[k]] += added * shares[k];
    this.weight = weight;
  }

  /** About what the last direction gains against its damping: Σ δ·Δc². */
  gain(): number {
    const { hard, hardRows, byRow } = this.#sides;
    const shares = this.#shares;
    let sum = 0;
    for (let k = 0; this.weight > 0 && k < hardRows; k++) {
      const change = Math.abs(byRow[hard[k]]);
      sum += shares[k] * (change < LONGEST_COUNTED_CHANGE ? change * change : LONGEST_COUNTED_CHANGE ** 2);
    }
    return this.weight * sum;
  }
}
