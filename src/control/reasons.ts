/** Why a plan is made, in words and figures. */
import type { OptimiserOptions, Violation } from '../vvo/types.js';
import type { Standing } from './limit-watch.js';
import type { Plan, Situation } from './planner.js';

export function reasonFor(plan: Plan, situation: Situation, objective: OptimiserOptions['objective']): string {
  const others = plan.moves.length - 1;
  const company = others === 0 ? '' : `, with ${others} other ${others === 1 ? 'move' : 'moves'}`;
  const effect = describeEffect(plan.after, situation, objective);
  switch (plan.motive) {
    case 'alignment':
      return `comes back into step with the devices in parallel with it; ${effect}`;
    case 'unwinding':
      return `brings the setpoint of a generator at its reactive limit back towards its voltage; ${effect}${company}`;
    case 'limits':
      return `${describeRelief(plan.after, situation) ?? `makes room to the limits; ${effect}`}${company}`;
    default:
      return `${effect}${company}`;
  }
}

export function describeViolations(violations: readonly Violation[]): string {
  const named = violations
    .slice(0, 3)
    .map(({ point, value, limit }) => `${point} is ${figure(value)} (limit ${figure(limit)})`);
  return named.join(', ') + (violations.length > named.length ? `, and ${violations.length - named.length} more` : '');
}

function describeRelief(after: Standing, { watch, trial, margins }: Situation): string | undefined {
  const [worst] = trial.present.breaches;
  if (worst && !worst.isVoltage) {
    const left = after.breaches.find(({ point }) => point === worst.point);
    const goal = left ? `${figure(left.value)}, towards` : 'within';
    if (!left || left.size < worst.size)
      return `takes ${worst.point} from ${figure(worst.value)} to ${goal} its limit of ${figure(worst.limit)}`;
  }
  const relief = watch.mostRelieved(trial.present, after, 0) ?? watch.mostRelieved(trial.present, after, margins.aimPu);
  if (!relief) return undefined;
  const change = `from ${relief.value.toFixed(4)} to ${relief.after.toFixed(4)}`;
  return `${relief.after > relief.value ? 'raises' : 'lowers'} ${relief.point} ${change} (limit ${figure(relief.limit)})`;
}

function describeEffect(
  after: Standing,
  situation: Situation,
  objective: OptimiserOptions['objective'] = 'losses',
): string {
  const [from, to] = [situation.trial.present, after].map(({ state }) => situation.objectiveAt(state));
  if (objective === 'losses' || objective === 'energy') {
    return `${from >= to ? 'saves' : 'adds'} ${describePower(Math.abs(from - to))} of ${objective === 'losses' ? 'losses' : 'demand'}`;
  }
  const what = objective === 'voltage' ? 'the squared voltage deviation' : 'the objective';
  return `takes ${what} from ${figure(from)} to ${figure(to)}`;
}

function describePower(megawatts: number): string {
  const [scale, unit] = megawatts >= 1 ? [1, 'MW'] : megawatts >= 1e-3 ? [1e3, 'kW'] : [1e6, 'W'];
  return `${Number(Number((megawatts * scale).toFixed(2)).toPrecision(3))} ${unit}`;
}

function figure(value: number): number {
  return Number(value.toPrecision(5));
}
