/**
 * What a move must save. A network that is at rest asks several times the wear, in several cycles running, before it
 * stirs; once it has, the wear alone will do. So it settles well inside the threshold that noise would have to cross.
 */
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import type { ObjectiveWeights, OptimiserOptions } from '../vvo/types.js';
import type { Move } from './gang.js';
import { MINUTE_MS } from './rules.js';
import type { SupervisedDevice } from './supervised-device.js';

const SHARE_OF_LOSSES = 2e-4;
const SHARE_OF_DEMAND = 5e-5;
/** Branches take about this many times as much reactive power as active. */
const REACTIVE_LOSS_RATIO = 5;
/** In pu², for each root of the number of voltages. */
const VOLTAGE_WEAR = 2e-5;
const AT_REST_FACTOR = 4;
const CYCLES_TO_STIR = 3;
const SETTLES_AFTER_MS = 5 * MINUTE_MS;
const SETTLES_AFTER_CYCLES = 3;
/** At rest, a search for savings that found none is repeated after whichever of these comes first. */
const SEARCH_AGAIN = { cycles: 5, ms: 5 * MINUTE_MS };

/** Whether one kind of device, stepped or continuous, is on the move. */
class Hysteresis {
  #stirredMs: number | undefined;
  #quietCycles = 0;
  #cyclesWanted = 0;
  #wasWanted = false;
  #isAtRest = false;
  #nowMs = 0;
  #searched = { cycle: -Infinity, timeMs: -Infinity };

  get factor(): number {
    return this.#isAtRest ? AT_REST_FACTOR : 1;
  }

  /** Call it at the start of each cycle that decides. */
  advanceTo(nowMs: number): void {
    this.#nowMs = nowMs;
    this.#stirredMs = Math.min(this.#stirredMs ?? nowMs, nowMs);
    this.#isAtRest = ++this.#quietCycles > SETTLES_AFTER_CYCLES && nowMs > this.#stirredMs + SETTLES_AFTER_MS;
    if (!this.#wasWanted) this.#cyclesWanted = 0;
    this.#wasWanted = false;
  }

  /** Notes a search for savings in this cycle, unless the last one was fruitless and too recent. */
  isWorthSearching(): boolean {
    const { cycle, timeMs } = this.#searched;
    const isRecent = this.#quietCycles < cycle + SEARCH_AGAIN.cycles && this.#nowMs < timeMs + SEARCH_AGAIN.ms;
    if (this.#isAtRest && this.#cyclesWanted === 0 && isRecent) return false;
    this.#searched = { cycle: this.#quietCycles, timeMs: this.#nowMs };
    return true;
  }

  /** Notes that a move would pay in this cycle. True if it may be made. */
  admitsSaving(): boolean {
    if (!this.#wasWanted) this.#cyclesWanted++;
    this.#wasWanted = true;
    return !this.#isAtRest || this.#cyclesWanted >= CYCLES_TO_STIR;
  }

  stir(nowMs: number): void {
    this.#stirredMs = nowMs;
    this.#quietCycles = 0;
    this.#searched.cycle = -Infinity;
  }
}

export class Wear {
  readonly steps = new Hysteresis();
  readonly setpoints = new Hysteresis();
  readonly #weights: ObjectiveWeights;
  readonly #voltageCount: number;
  #usual = 0;
  #nowMs = 0;

  constructor(network: Network, { objective = 'losses' }: OptimiserOptions) {
    this.#weights = typeof objective === 'string' ? { [objective]: 1 } : objective;
    this.#voltageCount = network.voltageLimits.filter(({ service }) => service).length;
  }

  advanceTo(nowMs: number, { lossesMw, demandMw }: OperatingPoint): void {
    const { losses = 0, energy = 0, reactiveLosses = 0, voltage = 0 } = this.#weights;
    this.#usual =
      SHARE_OF_LOSSES * Math.abs(lossesMw) * (losses + REACTIVE_LOSS_RATIO * reactiveLosses) +
      SHARE_OF_DEMAND * Math.abs(demandMw) * energy +
      VOLTAGE_WEAR * Math.sqrt(this.#voltageCount) * voltage;
    this.#nowMs = nowMs;
    this.steps.advanceTo(nowMs);
    this.setpoints.advanceTo(nowMs);
  }

  /** A step grows dearer as the budget runs out. */
  ofStep({ rules, memory }: SupervisedDevice): number {
    const left = Math.max(0.1, 1 - memory.operationsAt(this.#nowMs) / Math.max(1, rules.dailyBudget));
    return ((rules.wear ?? this.#usual) * this.steps.factor) / left;
  }

  ofSteps(moves: readonly Move[]): number {
    return moves.reduce((sum, { device, value }) => sum + this.ofStep(device) * Math.abs(value - device.setting), 0);
  }

  /** Setpoints are only right together, so they pay once for all. */
  ofSetpoints(moves: readonly Move[]): number {
    return (
      this.setpoints.factor * moves.reduce((most, { device }) => Math.max(most, device.rules.wear ?? this.#usual), 0)
    );
  }

  /** What the cheapest of all moves must save. */
  least(devices: readonly SupervisedDevice[]): number {
    const factor = Math.min(this.steps.factor, this.setpoints.factor);
    return factor * devices.reduce((least, { rules }) => Math.min(least, rules.wear ?? this.#usual), Infinity);
  }

  noteMoves(moves: readonly Move[]): void {
    for (const { device } of moves) (device.isStepped ? this.steps : this.setpoints).stir(this.#nowMs);
  }
}
