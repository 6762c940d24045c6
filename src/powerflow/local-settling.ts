/** Lets the local controllers act until none wants to, as OpenDSS's static control mode does. */
import { type Conditions, copyConditions, initialConditions } from '../network/conditions.js';
import type { LocalControl } from '../network/local-control.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { LoadFlow } from './load-flow.js';
import { localAction, wantsReverse } from './local-actions.js';

type Solved = { readonly converged: true; readonly state: OperatingPoint } | { readonly converged: false };

export interface SettlingOptions {
  /** The controllers that may act; all the network's by default. */
  readonly controls?: readonly LocalControl[];
  readonly hourOfDay?: number;
}

export interface Settling<Result> {
  /** The last load flow. Its `state.conditions.settings` are where the devices came to rest. */
  readonly result: Result;
  /** The points of the devices that were still hunting when we gave up; empty once all are at rest. */
  readonly hunting: readonly string[];
}

interface Move {
  readonly control: LocalControl;
  readonly delaySeconds: number;
  /** 0 for a regulator's change between forward and reverse mode. */
  readonly steps: number;
}

const MAX_ROUNDS = 100;
/** A regulator makes only this share of its steps at once, lest those in series overshoot together. */
const CAUTION = 0.7;

/** In each round the controllers with the shortest delay act, and then `solve` runs again. `start` is not changed. */
export function settleLocalControls<Result extends Solved>(
  network: Network,
  start: Conditions,
  solve: (conditions: Conditions) => Result,
  { controls = network.localControls, hourOfDay }: SettlingOptions = {},
): Settling<Result> {
  const conditions = copyConditions(start);
  const reversed = new Set<LocalControl>();
  const discharging = new Set<LocalControl>();

  const movesOf = (control: LocalControl, state: OperatingPoint): Move[] => {
    const isReversed = reversed.has(control);
    const action = localAction(network, state, control, { hourOfDay, reversed: isReversed });
    if (control.kind === 'capacitor') {
      const wait = action && action.steps > 0 && discharging.has(control) ? control.deadTimeSeconds : 0;
      return action ? [{ control, steps: action.steps, delaySeconds: action.delaySeconds + wait }] : [];
    }
    const moves: Move[] = [];
    if (control.reverse && wantsReverse(network, state, control, isReversed) !== isReversed) {
      moves.push({ control, steps: 0, delaySeconds: control.reverse.delaySeconds });
    }
    if (!action) return moves;
    const size = Math.min(
      Math.max(1, Math.trunc(CAUTION * Math.abs(action.steps))),
      control.maxStepsAtOnce ?? Infinity,
    );
    return [...moves, { control, steps: Math.sign(action.steps) * size, delaySeconds: action.delaySeconds }];
  };

  const make = ({ control, steps }: Move): void => {
    if (steps === 0 && !reversed.delete(control)) reversed.add(control);
    const { min, max } = network.devices[control.device];
    const setting = Math.max(min, Math.min(max, conditions.settings[control.device] + steps));
    conditions.settings[control.device] = setting;
    if (control.kind === 'capacitor' && setting === 0) discharging.add(control);
  };

  for (let round = 1; ; round++) {
    const result = solve(copyConditions(conditions));
    const solved: Solved = result;
    const moves = solved.converged ? controls.flatMap((control) => movesOf(control, solved.state)) : [];
    if (moves.length === 0 || round === MAX_ROUNDS) {
      return { result, hunting: [...new Set(moves.map(({ control }) => network.devices[control.device].point))] };
    }
    const soonest = Math.min(...moves.map((move) => move.delaySeconds));
    for (const move of moves) if (move.delaySeconds === soonest) make(move);
  }
}

/** Where the local controls leave each device of a network as its file has it. Undefined if there is no solution. */
export function restingSettings(network: Network): Float64Array | undefined {
  const flow = new LoadFlow(network);
  const { result } = settleLocalControls(network, initialConditions(network), (conditions) => flow.solve(conditions));
  return result.converged ? result.state.conditions.settings : undefined;
}
