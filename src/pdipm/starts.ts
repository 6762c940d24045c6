/** Ways to give the sides their first slacks and multipliers, for the rows last evaluated. */
import type { Problem } from './problem.js';
import { HARD_PENALTY, type Sides } from './sides.js';

/** A cold side starts at least this share of its row's range from the bound. */
const FIRST_SLACK_SHARE = 0.3;
const RANGE = { least: 0.01, most: 1 };
/** A bound that has moved this much further off no longer pushes. */
const MOVED_AWAY = 1e-3;

function sideValue({ index, bound }: Sides, { rows }: Problem, k: number): number {
  return (index[k] & 1 ? -rows[index[k] >> 1] : rows[index[k] >> 1]) - bound[k];
}

/** Every side well inside its bound, whether its row is or not, with both products at μ. */
export function startCold(sides: Sides, problem: Problem, mu: number): void {
  const { index, penalty, s, t, z } = sides;
  for (let k = 0; k < sides.count; k++) {
    const row = index[k] >> 1;
    const range = Math.max(RANGE.least, Math.min(RANGE.most, problem.upper[row] - problem.lower[row]));
    z[k] = Math.min(mu / Math.max(-sideValue(sides, problem, k), FIRST_SLACK_SHARE * range), penalty[k] / 2);
    s[k] = mu / z[k];
    t[k] = mu / (penalty[k] - z[k]);
  }
}

/** Keeps the multipliers, fits the slacks to the rows, and lifts each product to μ by raising its smaller factor. */
export function startWarm(sides: Sides, problem: Problem, mu: number): void {
  const { index, bound, penalty, s, t, z, count } = sides;
  const { rows } = problem;
  const root = Math.sqrt(mu);
  for (let k = 0; k < count; k++) {
    const h = (index[k] & 1 ? -rows[index[k] >> 1] : rows[index[k] >> 1]) - bound[k];
    const wasActive = s[k] < z[k];
    let slack = Math.max(-h, wasActive ? s[k] : 0);
    let multiplier = s[k] === 0 || slack > 10 * s[k] + MOVED_AWAY ? 0 : Math.min(z[k], penalty[k]);
    if (slack * multiplier < mu) {
      if (slack < root && multiplier < root) slack = multiplier = root;
      else if (slack > multiplier) multiplier = mu / slack;
    }
    const excess = multiplier > penalty[k] / 2 ? Math.max(h + slack, 0) : 0;
    z[k] = Math.min(multiplier, Math.max(penalty[k] / 2, penalty[k] - mu / Math.max(excess, root)));
    s[k] = Math.max(slack, mu / z[k]);
    t[k] = Math.max(excess, mu / (penalty[k] - z[k]));
  }
}

/** Every elastic side on the central path, so past its bound if its row is: s − t = −h and μ/s + μ/t = ρ. */
export function startElastic(sides: Sides, problem: Problem, mu: number): void {
  const { penalty, s, t, z } = sides;
  startCold(sides, problem, mu);
  for (let k = 0; k < sides.count; k++) {
    if (penalty[k] === HARD_PENALTY) continue;
    const h = sideValue(sides, problem, k);
    const least = mu / penalty[k];
    const smaller = least + (least * least) / (Math.hypot(h / 2, least) + Math.abs(h) / 2);
    s[k] = smaller + Math.max(0, -h);
    t[k] = smaller + Math.max(0, h);
    z[k] = mu / s[k];
  }
}

/** What the elastic rows pay for being past their bounds. */
export function violationCost(sides: Sides, problem: Problem): number {
  let cost = 0;
  for (let k = 0; k < sides.count; k++) {
    if (sides.penalty[k] < HARD_PENALTY) cost += sides.penalty[k] * Math.max(0, sideValue(sides, problem, k));
  }
  return cost;
}
