/** Runs the devices' own controllers in time: each acts once it has wanted the same thing for its delay. */
import type { LocalControl } from '../src/network/local-control.js';
import type { Network } from '../src/network/model.js';
import type { OperatingPoint } from '../src/network/operating-point.js';
import { localAction, wantsReverse } from '../src/powerflow/local-actions.js';
import type { Actuators } from './actuators.js';

/** Keeps time moving where a controller has no delay and its device no travel time. */
const LEAST_DELAY_MS = 100;

interface Timer {
  readonly control: LocalControl;
  /** The way that it wants to go, or 0, since when, and whether it has made a step that way. */
  direction: number;
  sinceMs: number;
  hasStepped: boolean;
  dueMs: number;
  reversed: boolean;
  reverseDueMs: number;
}

const AT_REST = { direction: 0, sinceMs: 0, hasStepped: false, dueMs: Infinity };

export class LocalTimers {
  readonly #actuators: Actuators;
  readonly #timers: readonly Timer[];

  constructor(controls: readonly LocalControl[], actuators: Actuators) {
    this.#actuators = actuators;
    this.#timers = controls.map((control) => ({
      ...AT_REST,
      control,
      reversed: false,
      reverseDueMs: Infinity,
    }));
  }

  /** Resets the controllers that are not in charge. Returns true if any is, and so needs `sense`. */
  review(isLocal: (device: number) => boolean): boolean {
    for (const timer of this.#timers) {
      if (!isLocal(timer.control.device)) Object.assign(timer, AT_REST, { reverseDueMs: Infinity });
    }
    return this.#timers.some(({ control }) => isLocal(control.device));
  }

  /** Without a state, as past collapse, the controllers have nothing to act on. */
  sense(
    network: Network,
    state: OperatingPoint | undefined,
    isLocal: (device: number) => boolean,
    timeMs: number,
    hourOfDay: number,
  ): void {
    for (const timer of this.#timers) {
      const { control } = timer;
      if (!isLocal(control.device)) continue;
      timer.dueMs = Infinity;
      if (!state) {
        Object.assign(timer, AT_REST, { reverseDueMs: Infinity });
        continue;
      }
      followFlow(network, state, timer, timeMs);
      if (this.#actuators.isMoving(control.device)) continue;
      const action = localAction(network, state, control, { hourOfDay, reversed: timer.reversed });
      const direction = Math.sign(action?.steps ?? 0);
      if (direction !== timer.direction) Object.assign(timer, AT_REST, { direction, sinceMs: timeMs });
      if (action) this.#wait(timer, action.delaySeconds, state.conditions.settings[control.device], timeMs);
    }
  }

  nextMs(): number {
    return this.#timers.reduce((soonest, timer) => Math.min(soonest, timer.dueMs, timer.reverseDueMs), Infinity);
  }

  #wait(timer: Timer, delaySeconds: number, setting: number, timeMs: number): void {
    // A bank that is wholly open discharges first.
    const openedMs = setting === 0 ? this.#actuators.openedMs(timer.control.device) : -Infinity;
    if (timeMs >= dueMsOf(timer, delaySeconds, openedMs)) {
      this.#actuators.drive(timer.control.device, setting + timer.direction, 'local_control', timeMs);
      Object.assign(timer, { sinceMs: timeMs, hasStepped: true });
    }
    timer.dueMs = dueMsOf(timer, delaySeconds, openedMs);
  }
}

function dueMsOf(timer: Timer, delaySeconds: number, openedMs: number): number {
  const { control, sinceMs, hasStepped } = timer;
  const after = (fromMs: number, seconds: number): number =>
    fromMs + Math.max(LEAST_DELAY_MS, Math.round(1000 * seconds));
  if (control.kind === 'regulator') return after(sinceMs, hasStepped ? control.stepDelaySeconds : delaySeconds);
  return after(Math.max(sinceMs, openedMs + 1000 * control.deadTimeSeconds), delaySeconds);
}

/** Turns a regulator round once the power has flowed the other way for its delay. */
function followFlow(network: Network, state: OperatingPoint, timer: Timer, timeMs: number): void {
  const { control, reversed } = timer;
  if (control.kind !== 'regulator' || !control.reverse) return;
  if (wantsReverse(network, state, control, reversed) === reversed) {
    timer.reverseDueMs = Infinity;
    return;
  }
  timer.reverseDueMs = Math.min(timer.reverseDueMs, timeMs + 1000 * control.reverse.delaySeconds);
  if (timeMs >= timer.reverseDueMs) Object.assign(timer, { reversed: !reversed, reverseDueMs: Infinity });
}
