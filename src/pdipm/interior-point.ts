import { Inequalities, T } from './inequalities.js';
import type { Iterate } from './iterate.js';
import { NewtonStep, largestScaled } from './newton-step.js';
import type { Problem, Projection } from './problem.js';

export interface Progress {
  readonly iteration: number;
  readonly mu: number;
  readonly primalResidual: number;
  readonly dualResidual: number;
}

export interface RunOptions {
  readonly warm: boolean;
  readonly maxIterations: number;
  readonly cautious?: boolean;
  readonly onIteration?: (progress: Progress) => void;
  readonly isOverdue?: () => boolean;
}

export type Outcome = 'converged' | 'stalled' | 'overdue';

const GAP_TOLERANCE = T.gap ?? 1e-5;
const PRIMAL_TOLERANCE = T.primal ?? 1e-6;
const DUAL_TOLERANCE = T.dual ?? 1e-5;
const LEAST_OBJECTIVE = 0.01;

export class InteriorPoint {
  iterations = 0;
  objective = 0;
  readonly #problem: Problem;
  readonly #sides: Inequalities;
  readonly #step: NewtonStep;

  readonly #projection?: Projection;
  constructor(problem: Problem, projection?: Projection) {
    this.#projection = projection;
    this.#problem = problem;
    this.#sides = new Inequalities(problem);
    this.#step = new NewtonStep(problem, this.#sides);
  }

  get penaltyCost(): number {
    return this.#sides.penaltyCost;
  }

  run(iterate: Iterate, options: RunOptions): Outcome {
    const sides = this.#sides;
    const step = this.#step;
    const problem = this.#problem;
    if (!options.warm) iterate.clearDuals();
    sides.load(iterate);
    step.correction = 0;
    this.objective = problem.evaluate(iterate.x);
    const dualTolerance = Math.max(DUAL_TOLERANCE, (T.dt ?? 1e-4) / Math.sqrt(1 + sides.hardCount / 2));
    const pairs = Math.max(1, 2 * sides.count);
    if (options.warm) {
      sides.startWarm((0.3 * GAP_TOLERANCE * Math.max(LEAST_OBJECTIVE, Math.abs(this.objective))) / pairs);
    } else sides.startCold((T.mu0 ?? 1) / pairs);
    if (T.init !== 0 && (!options.warm || largestScaled(problem.equalities, problem.equalityScale) > (T.winit ?? 1e9)))
      this.#restore(iterate, 0);
    let isLifted = false;
    let isCurved = false;
    let lastStep = 0;
    let jammed = 0;
    let isElastic = false;
    let finals = 0;
    for (this.iterations = 0; ; this.iterations++) {
      step.measure(iterate);
      const size = Math.max(LEAST_OBJECTIVE, Math.abs(this.objective)) + 0.01 * sides.penaltyCost;
      const primal = Math.max(step.equalityResidual, sides.residual);
      const dual = step.dualResidual / Math.max(size, 0.01 * sides.largestMultiplier);
      const mu = sides.gap / pairs;
      options.onIteration?.({ iteration: this.iterations, mu, primalResidual: primal, dualResidual: dual });
      if (sides.gap <= GAP_TOLERANCE * size && primal <= PRIMAL_TOLERANCE && dual <= dualTolerance) {
        sides.store(iterate);
        return 'converged';
      }
      if (options.isOverdue?.()) return 'overdue';
      if (this.iterations >= options.maxIterations || Number.isNaN(primal + dual + mu)) return 'stalled';
      const leastMu = (0.4 * GAP_TOLERANCE * size) / pairs;
      if (jammed >= (T.jam ?? 3) && !isElastic && sides.violationCost() > sides.gap) {
        isElastic = true;
        sides.startElastic(((T.emu ?? 1) * sides.violationCost()) / pairs);
        step.measure(iterate);
        this.#restore(iterate, 0);
        continue;
      }
      const isFinal = mu < (T.fin ?? 3) * leastMu;
      if (isFinal) finals++;
      const strength = Math.max(size, 0.01 * sides.largestMultiplier);
      const isWary =
        finals > (T.finals ?? 2) || (T.wary !== 0 && step.correction > 0 && sides.gap < (T.wgap ?? 1e-3) * size);
      const damping = isWary
        ? strength * Math.min(T.dmax ?? 0.1, (T.c ?? 30) * Math.max(dual, (T.cp ?? 1) * primal))
        : 0;
      if (step.equalityResidual > (T.clean ?? 1e-4)) {
        if (!step.factor(iterate, damping, true)) {
          isCurved = true;
          this.#restore(iterate, lastStep);
          step.measure(iterate);
          if (!step.factor(iterate, damping)) return 'stalled';
        }
      } else if (!step.factor(iterate, damping)) return 'stalled';
      isCurved ||= step.correction > 0;
      const first = isFinal ? leastMu : 0;
      step.solve(first, 0);
      for (
        let tries = 0;
        tries < 3 && step.longestMove() > (T.far ?? 1) && (T.farAll || step.correction > 0);
        tries++
      ) {
        if (!step.damp(Math.max(1e-4, (T.grow ?? 5) * step.damping))) return 'stalled';
        step.solve(first, 0);
      }
      const ap = Math.min(1, sides.primalReach);
      const ad = Math.min(1, sides.dualReach);
      const ratio = sides.count ? sides.gapAfter(ap, ad) / sides.gap : 0;
      const target = Math.max(
        leastMu,
        mu * Math.min(1, ratio) ** (T.pow ?? 3),
        Math.min((T.up ?? 2) * mu, ((T.k ?? 5) * step.dampedGain) / pairs),
      );
      if (target > first || Math.min(ap, ad) < 1) {
        const so =
          T.so === 1 ? ap * ad : T.so === 2 ? Math.min(ap, ad) : T.so === 3 ? Math.min(1, (T.sok ?? 10) * ap * ad) : 1;
        step.solve(target, so);
        if (Math.min(sides.primalReach, sides.dualReach) < (T.redo ?? 0.5) * Math.min(ap, ad)) step.solve(target, 0);
      }
      for (
        let k = 0;
        k < (T.gz ?? 2) && Math.min(sides.primalReach, sides.dualReach) < (T.gth ?? 0.7) && step.lengthen(target);
      )
        k++;
      if (options.warm && !isLifted && Math.min(1, sides.primalReach) < (T.blocked ?? 0.3)) {
        isLifted = true;
        this.#restore(iterate, 0);
        sides.startWarm(
          (Math.min(T.liftMax ?? 0.1, (T.lift ?? 0.1) * step.longestMove() ** (T.liftPow ?? 1)) * size) / pairs,
        );
        finals = 0;
        continue;
      }
      const tau = T.tau ?? 0.995;
      const move = step.longestMove();
      const primalStep = Math.min(1, tau * sides.primalReach, (T.cap ?? 0.3) / move);
      const dualStep = Math.min(1, tau * sides.dualReach);
      if (T.log || (globalThis as any).LOG)
        console.log(
          this.iterations,
          ...[
            this.objective,
            sides.penaltyCost,
            sides.gap,
            step.equalityResidual,
            sides.residual,
            dual,
            ap,
            ad,
            target * pairs,
            primalStep,
            dualStep,
            move,
            step.damping,
          ].map(
            (v, k) => 'f pen gap eq side dual ap ad tgt P D move corr'.split(' ')[k] + '=' + v.toPrecision(k ? 2 : 7),
          ),
        );
      jammed = primalStep < (T.short ?? 0.1) ? jammed + 1 : 0;
      lastStep = primalStep;
      step.take(iterate, primalStep, dualStep);
      this.objective = problem.evaluate(iterate.x);
      const eq = largestScaled(problem.equalities, problem.equalityScale);
      if (
        eq > (T.restore ?? 1) ||
        (isCurved && eq > PRIMAL_TOLERANCE) ||
        (eq > PRIMAL_TOLERANCE && eq > ((T.rel ?? 100) * sides.gapAfter(0, 0)) / size)
      )
        this.#restore(iterate, primalStep);
    }
  }

  #restore(iterate: Iterate, primalStep: number): void {
    const isRestored = this.#projection?.restore(iterate.x, this.#step.dx, primalStep);
    this.objective = this.#problem.evaluate(iterate.x);
    (globalThis as any).restores = ((globalThis as any).restores ?? 0) + 1;
    if (!isRestored) return;
    this.#step.measure(iterate);
    this.#projection?.correctMultipliers(this.#step.lagrangianGradient, iterate.y);
  }
}
