/**
 * How far each voltage would go if its recent unforeseen changes were undone, as when the last cloud comes back. A
 * margin that grows with the sun and shrinks with the cloud leaves the taps where both find them right.
 */
import { MINUTE_MS } from './rules.js';

const FADES_IN_MS = 30 * MINUTE_MS;

export class Rebounds {
  /** For each end of the band and each voltage limit, in pu. */
  readonly towards: { readonly min: Float64Array; readonly max: Float64Array };
  #notedMs = -Infinity;

  constructor(limits: number) {
    this.towards = { min: new Float64Array(limits), max: new Float64Array(limits) };
  }

  note(expectedPu: Float64Array, foundPu: Float64Array, nowMs: number): void {
    const { min, max } = this.towards;
    const kept = Math.exp(-Math.abs(nowMs - this.#notedMs) / FADES_IN_MS);
    this.#notedMs = nowMs;
    for (let at = 0; at < foundPu.length; at++) {
      // A dead node has no voltage.
      const risePu = foundPu[at] - expectedPu[at] || 0;
      min[at] = Math.max(0, kept * min[at] + risePu);
      max[at] = Math.max(0, kept * max[at] - risePu);
    }
  }
}
