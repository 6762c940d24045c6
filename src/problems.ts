/** Gathers faults in the input, so that a user hears of them all at once. */
import { InputError } from './errors.js';

const MOST_SHOWN = 50;

class InputErrors extends InputError {
  override readonly place: InputError['place'];

  constructor(readonly errors: readonly InputError[]) {
    const lines = errors.slice(0, MOST_SHOWN).map(({ message }) => `  ${message}`);
    if (errors.length > MOST_SHOWN) lines.push(`  and ${errors.length - MOST_SHOWN} more`);
    super(`${errors.length} problems:\n${lines.join('\n')}`);
    this.place = errors[0].place;
  }
}

export class Problems {
  readonly #byMessage = new Map<string, InputError>();

  /** Any error but an `InputError` is a fault of ours, and is thrown on. */
  add(error: unknown): void {
    if (!(error instanceof InputError)) throw error;
    for (const one of error instanceof InputErrors ? error.errors : [error]) this.#byMessage.set(one.message, one);
  }

  /** What `work` returns, or undefined if it refused its input. */
  attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      this.add(error);
      return undefined;
    }
  }

  /** Throws all that were gathered as one `InputError`, by file and line. */
  throwIfAny(): void {
    const errors = [...this.#byMessage.values()].sort(
      ({ place: a }, { place: b }) => (a?.file ?? '').localeCompare(b?.file ?? '') || (a?.line ?? 0) - (b?.line ?? 0),
    );
    if (errors.length > 0) throw errors.length === 1 ? errors[0] : new InputErrors(errors);
  }
}
