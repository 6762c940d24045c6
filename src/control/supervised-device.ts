/** One device under supervision: what it reads back, the command that it owes, and how far its rules let it go. */
import { type Device, isStepped } from '../network/model.js';
import type { DeviceMemory } from './device-memory.js';
import type { DeviceRules } from './options.js';
import type { RuledDevice } from './rules.js';
import type { CommandOutcome, DeviceStatus } from './types.js';

/** Why a move is made. The more pressing the purpose, the more of the budget it may use. */
export type Purpose = 'saving' | 'margin' | 'violation';

/** Savings leave the rest of a budget for keeping the limits. */
const BUDGET_SHARE_FOR_SAVINGS = 2 / 3;

export interface Span {
  readonly lowest: number;
  readonly highest: number;
}

/** What the plant says of a device. */
export interface ReadBack {
  /** Undefined where there is none that can be trusted. */
  readonly value: number | undefined;
  readonly isLocal: boolean;
}

interface Order {
  readonly value: number;
  readonly tries: number;
  dueMs: number;
}

export class SupervisedDevice implements RuledDevice {
  readonly index: number;
  readonly device: Device;
  readonly rules: DeviceRules;
  readonly decimals: number;
  readonly tolerance: number;
  readonly isStepped: boolean;
  readonly memory: DeviceMemory;
  /** The last read-back that could be trusted, or else the model's setting. */
  setting: number;
  isKnown = false;
  isInService = true;
  /** The reactive power that an inverter's rating leaves it. It may read back this in place of a larger setpoint. */
  headroom = Infinity;
  /** The command that has not been read back yet. */
  order?: Order;
  readonly #isControlled: boolean;
  #isLocal = false;
  /** The setting at which it was last seen to change. A slow drift adds up against this. */
  #anchor: number | undefined;
  /** The last value commanded, until it is reached. A late arrival there is nobody else's move. */
  #expected?: number;
  #failures = 0;

  constructor(ruled: RuledDevice, isControlled: boolean, memory: DeviceMemory) {
    ({ index: this.index, device: this.device, rules: this.rules } = ruled);
    this.decimals = ruled.decimals;
    this.tolerance = ruled.tolerance;
    this.isStepped = isStepped(ruled.device);
    this.memory = memory;
    this.#isControlled = isControlled;
    this.#anchor = memory.stored.setting;
    this.setting = this.#anchor ?? ruled.device.initial;
  }

  /** Why it takes no command at all, if that is so. */
  bar(nowMs: number): DeviceStatus | undefined {
    const { lockedOut, unresponsiveUntilMs = -Infinity, overriddenUntilMs = -Infinity } = this.memory.stored;
    if (!this.#isControlled) return 'uncontrolled';
    if (lockedOut) return 'locked-out';
    if (this.#isLocal) return 'local';
    if (!this.isInService) return 'out-of-service';
    if (!this.isKnown) return 'unknown-position';
    if (nowMs < unresponsiveUntilMs) return 'unresponsive';
    return nowMs < overriddenUntilMs ? 'overridden' : undefined;
  }

  get dwellEndsMs(): number {
    return (this.memory.stored.movedAtMs ?? -Infinity) + this.rules.dwellMs;
  }

  get recloseAtMs(): number {
    return (this.memory.stored.openedAtMs ?? -Infinity) + this.rules.recloseDelayMs;
  }

  /** Where its range and its budget let it go in time, bars aside. One that stands far outside its range stays. */
  range(nowMs: number, purpose: Purpose): Span {
    const { setting, device, rules } = this;
    const travel = this.isStepped ? this.#stepsLeft(nowMs, purpose) : Infinity;
    const isStranded = Math.max(device.min - setting, setting - device.max) > Math.min(travel, rules.maxMove);
    if (isStranded) return { lowest: setting, highest: setting };
    return { lowest: Math.max(device.min, setting - travel), highest: Math.min(device.max, setting + travel) };
  }

  /** The part of `range` that its delays and its largest move leave for this cycle. */
  reach(nowMs: number, purpose: Purpose): Span {
    const { setting, rules } = this;
    const range = this.range(nowMs, purpose);
    const lowest = Math.max(range.lowest, setting - rules.maxMove);
    const highest = Math.min(range.highest, nowMs < this.recloseAtMs ? setting : setting + rules.maxMove);
    return nowMs >= this.dwellEndsMs && lowest <= highest ? { lowest, highest } : { lowest: setting, highest: setting };
  }

  /** Whether its delays let the open order be sent again. */
  mayRepeat(nowMs: number): boolean {
    const closes = this.order !== undefined && this.order.value > this.setting;
    return nowMs >= Math.max(this.dwellEndsMs, closes ? this.recloseAtMs : -Infinity);
  }

  /** `isWatched` where nobody else should be moving it. Returns the outcome of its order, if that has ended. */
  observe({ value, isLocal }: ReadBack, nowMs: number, isWatched: boolean): CommandOutcome | undefined {
    const mayBeMovedLocally = isLocal || this.#isLocal || this.memory.stored.lockedOut || !this.#isControlled;
    this.#isLocal = isLocal;
    this.isKnown = value !== undefined;
    if (value === undefined) return undefined;
    this.setting = value;
    const from = this.#anchor ?? value;
    const isOurs = this.#expected !== undefined && this.#liesBetween(value, from, this.#expected);
    const hasMoved = Math.abs(value - from) > this.tolerance;
    if (hasMoved) this.#startDelays(value - from, nowMs);
    if (hasMoved && isOurs) this.memory.redateLastMove(nowMs);
    if (hasMoved || this.#anchor === undefined) this.#anchor = value;
    if (this.isStepped) this.memory.set('setting', value);

    if (this.#expected !== undefined && this.#standsFor(value, this.#expected)) return this.#arrive(value);
    if (!hasMoved) return undefined;
    if (isOurs && this.order) this.order.dueMs = this.#dueMs(this.order.value, nowMs);
    if (isOurs || this.#isCurtailed(value, from)) return undefined;
    this.#expected = undefined;
    if (isWatched && !mayBeMovedLocally) this.memory.set('overriddenUntilMs', nowMs + this.rules.respectForMs);
    return this.abandon();
  }

  /** Ends an order whose last try is overdue. */
  giveUp(nowMs: number): CommandOutcome {
    this.memory.set('unresponsiveUntilMs', nowMs + this.rules.retryAfterMs);
    this.#failures = 0;
    return this.#endOrder('failed');
  }

  /** Ends an overdue order that cannot be sent again. The next one starts with its failed tries. */
  withdraw(): CommandOutcome {
    this.#failures = this.order?.tries ?? 0;
    return this.#endOrder('abandoned');
  }

  abandon(): CommandOutcome | undefined {
    return this.order && this.#endOrder('abandoned');
  }

  /** Notes a command as it goes out. With an order open, this is the next try of it. */
  command(value: number, nowMs: number): void {
    const move = value - this.setting;
    if (this.isStepped && !this.order) this.memory.addOperations(Math.abs(move), nowMs);
    this.#startDelays(move, nowMs);
    this.order = { value, tries: (this.order?.tries ?? this.#failures) + 1, dueMs: this.#dueMs(value, nowMs) };
    this.#expected = value;
  }

  /** The last command never left. Its delays stand, which is the safe side. */
  recall(): void {
    if (!this.order) return;
    const isFirstTry = this.order.tries === this.#failures + 1;
    if (isFirstTry && this.isStepped) this.memory.refundOperations(Math.abs(this.order.value - this.setting));
    this.order = undefined;
  }

  #stepsLeft(nowMs: number, purpose: Purpose): number {
    if (purpose === 'violation') return Infinity;
    const allowed = Math.ceil(this.rules.dailyBudget * (purpose === 'saving' ? BUDGET_SHARE_FOR_SAVINGS : 1));
    return Math.max(0, allowed - this.memory.operationsAt(nowMs));
  }

  /** A move is dated when it is seen, which is never before it was made. */
  #startDelays(move: number, nowMs: number): void {
    if (this.rules.dwellMs > 0) this.memory.set('movedAtMs', nowMs);
    if (this.rules.recloseDelayMs > 0 && move < 0) this.memory.set('openedAtMs', nowMs);
  }

  #dueMs(value: number, nowMs: number): number {
    return nowMs + this.rules.confirmWithinMs * (this.isStepped ? Math.abs(value - this.setting) : 1);
  }

  #arrive(value: number): CommandOutcome | undefined {
    this.#anchor = value;
    this.#expected = undefined;
    this.#failures = 0;
    this.memory.set('unresponsiveUntilMs', undefined);
    return this.order && this.#endOrder('confirmed');
  }

  #endOrder(outcome: CommandOutcome['outcome']): CommandOutcome {
    const { value, tries } = this.order as Order;
    this.order = undefined;
    return { point: this.device.point, value, outcome, tries };
  }

  #liesBetween(value: number, a: number, b: number): boolean {
    return value >= Math.min(a, b) - this.tolerance && value <= Math.max(a, b) + this.tolerance;
  }

  #standsFor(value: number, setpoint: number): boolean {
    return Math.abs(value - setpoint) <= this.tolerance || this.#isCurtailed(value, setpoint);
  }

  #isCurtailed(value: number, setpoint: number): boolean {
    return this.#liesBetween(value, 0, setpoint) && Math.abs(Math.abs(value) - this.headroom) <= 2 * this.tolerance;
  }
}
