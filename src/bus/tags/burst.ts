/** A plant that never pauses still gets a frame after this many pauses' time. */
const LONGEST_BURST_PAUSES = 10;

/** Calls `end` when a burst of messages is over, so that one scan of the plant makes one frame. */
export class Burst {
  readonly #pauseMs: number;
  readonly #end: () => void;
  #pause?: NodeJS.Timeout;
  #deadline?: NodeJS.Timeout;

  constructor(pauseMs: number, end: () => void) {
    this.#pauseMs = pauseMs;
    this.#end = end;
  }

  extend(): void {
    if (this.#pause) {
      this.#pause.refresh();
      return;
    }
    const finish = (): void => {
      this.cancel();
      this.#end();
    };
    this.#pause = setTimeout(finish, this.#pauseMs);
    this.#deadline = setTimeout(finish, LONGEST_BURST_PAUSES * this.#pauseMs);
  }

  cancel(): void {
    clearTimeout(this.#pause);
    clearTimeout(this.#deadline);
    this.#pause = undefined;
  }
}
