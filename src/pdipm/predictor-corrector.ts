import { InteriorPoint } from './interior-point.js';
import type { Iterate } from './iterate.js';
import { startCold, startElastic, startWarm, violationCost } from './starts.js';

/** The gap bounds the objective's error, so it is relative to the objective, which counts as at least 0.01. */
const GAP_TOLERANCE = 1e-5;
const LEAST_OBJECTIVE = 0.01;
const PRIMAL_TOLERANCE = 1e-6;
/** Each independent variable's residual adds to the objective's error, so a few of them may each have more. */
const DUAL_TOLERANCE = { least: 1e-5, shared: 1e-4 };
/** A damped step hides what is left to gain along many flat directions. So a cold run waits for the gains to end. */
const GAIN_TOLERANCE = 1e-7;
/** μ never falls below where the gap is this share of its tolerance. A smaller one would spoil the next warm start. */
const FINAL_GAP_SHARE = 0.4;
/** Beside violations the objective is a small part of the whole. It gets this weight until the run has gone on long. */
const PENALTY_SHARE = { early: 0.01, fromIteration: 40 };
/**
 * The least violation can lie at the end of a long concave valley. Once so many iterations gain less than this share
 * of it, the controls are damped to a halt, and the run ends when the equalities hold.
 */
const STAGNATION = { iterations: 10, gain: 2e-3, gap: 1e-2, damping: 1e5 };

const TO_BOUNDARY = 0.995;
/** The longest move of a block's variable in one step. */
const LONGEST_MOVE = 0.3;
/** A step shorter than these asks for a centrality corrector, for a wider start, and counts as jammed. */
const STEP = { short: 0.7, blocked: 0.5, jammed: 0.1 };
const JAMMED_ITERATIONS = 3;
/** The gap of the wider start, for each unit of the move that was blocked. */
const WIDER_GAP = 0.3;

/** A final step that leaves less residual than this gets a second-order correction, at a third of an iteration's cost. */
const CORRECTED_RESIDUAL = 1e-4;
/** The equalities are restored past this residual, or past this many times the gap, or when in doubt of the inertia. */
const RESTORE = { residual: 1, perGap: 100, doubt: 1e-4 };
/** Near a flat or concave optimum, the damping is this many times the residual, as Levenberg and Marquardt's is. */
const WARY_DAMPING = { perResidual: 30, most: 0.1, belowGap: 1e-3, afterFinalSteps: 2 };
/** Final steps always have this much, or they would wander far along flat directions for no gain. */
const FINAL_DAMPING = 1e-4;
/** While damped steps still gain, the gap stays this many times their gain, so that the barrier leaves them room. */
const GAP_PER_GAIN = 5;

/** Mehrotra's predictor-corrector, with safeguards for problems that are not convex. See docs/method.md. */
export class PredictorCorrector extends InteriorPoint {
  /** What the gap and the dual residual are measured against. */
  #size = 1;
  #strength = 1;
  #mayWiden = false;
  #mayJump = false;
  #mayTurnElastic = true;
  /** True once the inertia has been wrong. */
  #isCurved = false;
  #jammedSteps = 0;
  #finalSteps = 0;
  #isCold = false;
  #lastGain = 0;
  /** The objective with its penalties when progress was last checked, and true once that has all but ceased. */
  #lastMerit = Infinity;
  #isStagnant = false;

  protected start(iterate: Iterate, warm: boolean): void {
    const { sides, problem } = this;
    this.#size = Math.max(LEAST_OBJECTIVE, Math.abs(this.objective));
    this.#mayWiden = warm;
    this.#mayJump = warm && sides.hardRows === 0;
    this.#mayTurnElastic = true;
    this.#isCold = !warm;
    this.#isCurved = this.#isStagnant = false;
    this.#jammedSteps = this.#finalSteps = this.#lastGain = 0;
    this.#lastMerit = Infinity;
    if (warm) startWarm(sides, problem, 0.75 * this.#finalMu());
    else {
      startCold(sides, problem, 1 / sides.pairs);
      this.step.restore(iterate);
    }
  }

  protected isConverged(_: Iterate, primalResidual: number): boolean {
    const { sides } = this;
    const objective = Math.max(LEAST_OBJECTIVE, Math.abs(this.objective));
    const isLate = this.iterations >= PENALTY_SHARE.fromIteration && sides.penaltyCost > objective;
    const share = isLate ? 1 : PENALTY_SHARE.early;
    const dualTolerance = Math.max(DUAL_TOLERANCE.least, DUAL_TOLERANCE.shared / Math.sqrt(1 + sides.hardRows));
    this.#size = objective + share * sides.penaltyCost;
    this.#strength = Math.max(this.#size, share * sides.largestMultiplier);
    if (this.iterations % STAGNATION.iterations === 0) this.#checkProgress(isLate);
    if (this.#isStagnant) return primalResidual <= PRIMAL_TOLERANCE;
    return (
      this.#lastGain <= GAIN_TOLERANCE * this.#size &&
      sides.gap <= GAP_TOLERANCE * this.#size &&
      primalResidual <= PRIMAL_TOLERANCE &&
      this.step.dualResidual <= dualTolerance * this.#strength
    );
  }

  protected advance(iterate: Iterate, primalResidual: number): boolean {
    const { sides, step } = this;
    if (this.#jammedSteps >= JAMMED_ITERATIONS && this.#turnElastic(iterate)) step.measure(iterate);
    const isFinal = sides.gap < 3 * sides.pairs * this.#finalMu();
    if (isFinal) this.#finalSteps++;
    if (!this.#factor(iterate, this.#damping(primalResidual))) return false;
    if (!this.#findDirection(iterate, isFinal ? this.#finalMu() : 0)) return false;

    if (this.#mayJump && Math.min(sides.primalReach, sides.dualReach) < 1) return this.#jumpToSolution(iterate);

    const move = step.longestMove();
    if (this.#mayWiden && sides.primalReach < STEP.blocked) {
      this.#widen(iterate, move);
      return true;
    }
    const primal = Math.min(1, TO_BOUNDARY * sides.primalReach, LONGEST_MOVE / move);
    this.#jammedSteps = primal < STEP.jammed ? this.#jammedSteps + 1 : 0;
    if (step.neededDamping > 0 && step.damping.weight > 0) step.damping.shareByMoves();
    this.#lastGain = this.#isCurved && this.#isCold ? step.damping.gain() : 0;
    step.take(iterate, primal, Math.min(1, TO_BOUNDARY * sides.dualReach));
    const isNearlyDone = isFinal && primal === 1 && step.equalityResidual < CORRECTED_RESIDUAL;
    if (isNearlyDone && step.equalityResidual > PRIMAL_TOLERANCE) step.correct(iterate);
    const tolerated = this.#isCurved ? 0 : Math.min(RESTORE.residual, (RESTORE.perGap * sides.gap) / this.#size);
    if (step.equalityResidual > Math.max(PRIMAL_TOLERANCE, tolerated)) step.restore(iterate);
    return true;
  }

  /** With nothing free, the equalities alone fix x. Each side can then be put on the central path at once. */
  #jumpToSolution(iterate: Iterate): boolean {
    const { step } = this;
    this.#mayJump = false;
    if (!step.restore(iterate)) return true;
    startElastic(this.sides, this.problem, this.#finalMu());
    step.restore(iterate);
    return true;
  }

  #checkProgress(isLate: boolean): void {
    const merit = this.objective + this.sides.penaltyCost;
    const isSlow = Math.abs(this.#lastMerit - merit) < STAGNATION.gain * merit;
    this.#isStagnant ||= isLate && isSlow && this.sides.gap < STAGNATION.gap * merit;
    this.#lastMerit = merit;
  }

  #finalMu(): number {
    return (FINAL_GAP_SHARE * GAP_TOLERANCE * this.#size) / this.sides.pairs;
  }

  #damping(primalResidual: number): number {
    const { step, sides } = this;
    if (this.#isStagnant) return STAGNATION.damping * this.#strength;
    const isWary =
      this.#finalSteps > WARY_DAMPING.afterFinalSteps ||
      (step.neededDamping > 0 && sides.gap < WARY_DAMPING.belowGap * this.#size);
    const residual = Math.max(step.dualResidual / this.#strength, primalResidual);
    if (isWary) return this.#strength * Math.min(WARY_DAMPING.most, WARY_DAMPING.perResidual * residual);
    return this.#finalSteps > 0 ? this.#strength * FINAL_DAMPING : 0;
  }

  /** Away from g(x) = 0 the Hessian can be far from the true one, so a wrong inertia is first blamed on that. */
  #factor(iterate: Iterate, damping: number): boolean {
    const { step } = this;
    if (step.equalityResidual > RESTORE.doubt) {
      if (step.factor(iterate, damping, true)) return true;
      this.#isCurved = true;
      step.restore(iterate);
      step.measure(iterate);
    }
    const isFactored = step.factor(iterate, damping);
    this.#isCurved ||= step.neededDamping > 0;
    return isFactored;
  }

  /** The predictor aims at `firstMu`. Its reach sets the corrector's μ, and how far its second-order term is trusted. */
  #findDirection(iterate: Iterate, firstMu: number): boolean {
    const { step, sides } = this;
    sides.aim(firstMu, 0);
    step.solve();
    // Damping that only just mends the inertia leaves the system nearly singular.
    for (let tries = 0; tries < 3 && step.neededDamping > 0 && step.longestMove() > 1; tries++) {
      if (!step.factor(iterate, Math.max(1e-4, 5 * step.damping.weight))) return false;
      step.solve();
    }
    const primal = Math.min(1, sides.primalReach);
    const dual = Math.min(1, sides.dualReach);
    const gain = step.damping.gain();
    if (firstMu > 0 && primal * dual === 1 && GAP_PER_GAIN * gain <= sides.pairs * firstMu) return true;

    const shrink = sides.count > 0 ? Math.min(1, sides.gapAfter(primal, dual) / sides.gap) : 0;
    const gap = Math.max(sides.gap * shrink ** 3, Math.min(2 * sides.gap, GAP_PER_GAIN * gain));
    const mu = Math.max(this.#finalMu(), gap / sides.pairs);
    sides.aim(mu, Math.min(1, 3 * primal * dual));
    step.solve();
    if (Math.min(sides.primalReach, sides.dualReach) < Math.min(primal, dual) / 2) {
      sides.aim(mu, 0);
      step.solve();
    }
    if (Math.min(sides.primalReach, sides.dualReach) < STEP.short) this.#lengthen(mu);
    return true;
  }

  #lengthen(mu: number): void {
    const { step, sides } = this;
    const primal = Math.min(1, sides.primalReach);
    const dual = Math.min(1, sides.dualReach);
    sides.recentre(mu, Math.min(1, 1.5 * primal + 0.2), Math.min(1, 1.5 * dual + 0.2));
    step.solve();
    if (Math.min(1, sides.primalReach) * Math.min(1, sides.dualReach) > primal * dual) return;
    sides.undoRecentre();
    step.solve();
  }

  /** A warm start that is blocked has other limits binding than before. It backs away from all of them. */
  #widen(iterate: Iterate, move: number): void {
    const { sides } = this;
    this.#mayWiden = false;
    this.#finalSteps = 0;
    this.step.restore(iterate);
    startWarm(sides, this.problem, (Math.min(1, WIDER_GAP * move) * this.#size) / sides.pairs);
  }

  /** Steps that jam beside violations suggest that those must stay. True if it started again on that footing. */
  #turnElastic(iterate: Iterate): boolean {
    const { sides, problem } = this;
    const cost = this.#mayTurnElastic ? violationCost(sides, problem) : 0;
    if (cost <= sides.gap) return false;
    this.#mayTurnElastic = this.#mayWiden = false;
    startElastic(sides, problem, cost / sides.pairs);
    this.step.restore(iterate);
    return true;
  }
}
