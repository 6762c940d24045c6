/** The way from the meters to the bus, on which frames may be lost, held up, misdated or spoilt. */
import type { FaultSchedule } from './faults.js';
import type { Frame, Reading } from './types.js';

const SPOILERS: readonly ((frame: Frame) => string)[] = [
  (frame) => JSON.stringify(frame).slice(0, -7),
  ({ values }) => JSON.stringify({ values }),
  ({ values }) => JSON.stringify({ time: 'just now', values }),
  ({ time, values }) => JSON.stringify({ time, values: Object.keys(values) }),
  () => '',
  () => 'null',
  () => '<html>502 Bad Gateway</html>',
];

export class Link {
  readonly #faults: FaultSchedule;
  #lastSent?: Frame;
  #heldUp: Frame[] = [];
  #spoilt = 0;

  constructor(faults: FaultSchedule) {
    this.#faults = faults;
  }

  /** The frame that arrives when these values are sent, if any does. */
  send(timeMs: number, values: Record<string, Reading>): Frame | undefined {
    const faults = this.#faults;
    if (faults.has('silence')) return undefined;
    if (faults.has('repeated_frames') && this.#lastSent) return this.#lastSent;
    const aheadMs = faults.has('future_frames') ? this.#longestMs('future_frames') : 0;
    const frame = { time: new Date(timeMs + aheadMs).toISOString(), values };
    if (!faults.has('old_frames')) this.#heldUp = [];
    this.#lastSent = faults.has('old_frames') ? this.#late(frame, timeMs - this.#longestMs('old_frames')) : frame;
    return this.#lastSent;
  }

  encode(frame: Frame): string {
    if (!this.#faults.has('malformed_frames')) return JSON.stringify(frame);
    return SPOILERS[this.#spoilt++ % SPOILERS.length](frame);
  }

  /** Until the first frame that was held up comes through, its values stand in for the earlier ones. */
  #late(frame: Frame, thenMs: number): Frame {
    this.#heldUp.push(frame);
    while (this.#heldUp.length > 1 && Date.parse(this.#heldUp[1].time) <= thenMs) this.#heldUp.shift();
    return { time: new Date(thenMs).toISOString(), values: this.#heldUp[0].values };
  }

  #longestMs(kind: 'old_frames' | 'future_frames'): number {
    return 1000 * Math.max(...this.#faults.active(kind).map(({ value = 0 }) => value));
  }
}
