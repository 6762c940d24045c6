/** The optimisations of one cycle. */
import type { Estimate } from '../estimation/types.js';
import type { Optimiser } from '../vvo/optimiser.js';
import type { Optimum, SolveRequest, SolveResult } from '../vvo/types.js';
import type { CycleOptions, SolveFigures } from './types.js';

export class Solves {
  /** The first finds the goal; the others, the way there. */
  readonly results: SolveResult[] = [];
  elapsedMs = 0;
  readonly #optimiser: Optimiser;
  readonly #estimate: Estimate;
  readonly #options: CycleOptions;
  readonly #stopwatch: () => number;

  constructor(optimiser: Optimiser, estimate: Estimate, options: CycleOptions, stopwatch: () => number) {
    this.#optimiser = optimiser;
    this.#estimate = estimate;
    this.#options = options;
    this.#stopwatch = stopwatch;
  }

  /** Undefined if it fails. */
  solve(request: SolveRequest): Optimum | undefined {
    const { state: present, voltageErrorsPu } = this.#estimate;
    const { isOverdue, trace } = this.#options;
    const startMs = this.#stopwatch();
    const shared = { present, voltageErrorsPu, isOverdue, trace: trace && this.results.length === 0 };
    const result = this.#optimiser.solve(present.conditions, { ...shared, ...request });
    this.elapsedMs += this.#stopwatch() - startMs;
    this.results.push(result);
    return result.status === 'failed' ? undefined : result;
  }

  get failure(): string | undefined {
    return this.results.find((result) => result.status === 'failed')?.cause;
  }

  get figures(): SolveFigures | undefined {
    const [first] = this.results;
    return (
      first && {
        status: first.status,
        iterations: first.iterations,
        warmStart: first.warmStart,
        fellBack: first.fellBack,
      }
    );
  }
}
