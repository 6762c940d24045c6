import type { Iterate } from './iterate.js';
import { NewtonStep } from './newton-step.js';
import type { Problem, Projection } from './problem.js';
import { HARD_PENALTY, type Sides } from './sides.js';

export interface Progress {
  readonly iteration: number;
  readonly mu: number;
  readonly primalResidual: number;
  readonly dualResidual: number;
}

export interface RunOptions {
  /** Starts from the iterate's multipliers and slacks too, and not only from its x. */
  readonly warm: boolean;
  readonly maxIterations: number;
  readonly onIteration?: ((progress: Progress) => void) | undefined;
  readonly isOverdue?: (() => boolean) | undefined;
}

export type Outcome = 'converged' | 'stalled' | 'overdue';

/** The loop of a primal-dual interior-point method. A subclass says how it starts, steps and stops. */
export abstract class InteriorPoint {
  /** Those of the last run. */
  iterations = 0;
  protected readonly problem: Problem;
  protected readonly step: NewtonStep;
  protected readonly sides: Sides;

  constructor(problem: Problem, projection?: Projection) {
    this.problem = problem;
    this.step = new NewtonStep(problem, projection);
    this.sides = this.step.sides;
  }

  /** f at the end of the last run, and what its elastic rows pay besides. */
  get objective(): number {
    return this.step.objective;
  }

  get penaltyCost(): number {
    return this.sides.penaltyCost;
  }

  /**
   * Once it has converged, the iterate holds the solution, and the problem was last evaluated there. If it is overdue,
   * the iterate holds the point that it reached, from which a warm run can go on.
   */
  run(iterate: Iterate, { warm, maxIterations, onIteration, isOverdue }: RunOptions): Outcome {
    const { step, sides } = this;
    this.iterations = 0;
    step.begin(iterate, warm);
    this.start(iterate, warm);
    for (; ; this.iterations++) {
      step.measure(iterate);
      const primalResidual = Math.max(step.equalityResidual, sides.residual);
      const { dualResidual } = step;
      onIteration?.({ iteration: this.iterations, mu: sides.gap / sides.pairs, primalResidual, dualResidual });
      if (!Number.isFinite(primalResidual + dualResidual + sides.gap + step.objective)) return 'stalled';
      if (this.isConverged(iterate, primalResidual)) break;
      if (isOverdue?.()) {
        sides.store(iterate);
        return 'overdue';
      }
      if (this.iterations >= maxIterations || !this.advance(iterate, primalResidual)) return 'stalled';
    }
    // A hard row's penalty is finite too, and a multiplier near it means that the row is passed.
    if (sides.largestMultiplier > HARD_PENALTY / 2) return 'stalled';
    sides.store(iterate);
    return 'converged';
  }

  protected abstract start(iterate: Iterate, warm: boolean): void;
  protected abstract isConverged(iterate: Iterate, primalResidual: number): boolean;
  /** One iteration. False if there is no way on. */
  protected abstract advance(iterate: Iterate, primalResidual: number): boolean;
}
