/** Adds up one scenario, step by step. */
import { type VoltageRange, voltageRange } from '../../simulators/voltage-range.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { findViolations } from '../vvo/limits.js';
import { objectiveAt } from '../vvo/objective.js';
import type { OptimiserOptions } from '../vvo/types.js';
import type { Course, Outcome } from './types.js';

/** What one moment of a scenario counts for. */
export interface Sample extends VoltageRange {
  readonly state: OperatingPoint;
  readonly objective: number;
  readonly isOutOfLimits: boolean;
  readonly isOverloaded: boolean;
  /** Generators' reactive limits too. */
  readonly keepsEveryLimit: boolean;
}

export function sampleOf(network: Network, state: OperatingPoint, options: OptimiserOptions): Sample {
  const kinds = new Set(findViolations(network, state, options).map(({ point }) => point.split('/')[0]));
  return {
    state,
    objective: objectiveAt(network, state, options),
    ...voltageRange(network, state),
    isOutOfLimits: kinds.has('bus'),
    isOverloaded: network.elements.some(({ kind }) => kinds.has(kind)),
    keepsEveryLimit: kinds.size === 0,
  };
}

export class Tally {
  readonly #sums = {
    energyMwh: 0,
    lossesMwh: 0,
    objectiveHours: 0,
    minutesOutOfLimits: 0,
    minutesOverloaded: 0,
    minutesUnsolved: 0,
    minVoltagePu: Infinity,
    maxVoltagePu: -Infinity,
  };
  readonly #course: Course;
  /** The samples of the course's entry that is not yet closed. */
  #open: Sample[] = [];

  constructor(network: Network) {
    const settings = network.devices.map(() => []);
    this.#course = { demandMw: [], lossesMw: [], minVoltagePu: [], maxVoltagePu: [], settings };
  }

  add(sample: Sample, minutes: number): void {
    const sums = this.#sums;
    const hours = minutes / 60;
    sums.energyMwh += hours * sample.state.demandMw;
    sums.lossesMwh += hours * sample.state.lossesMw;
    sums.objectiveHours += hours * sample.objective;
    if (sample.isOutOfLimits) sums.minutesOutOfLimits += minutes;
    if (sample.isOverloaded) sums.minutesOverloaded += minutes;
    sums.minVoltagePu = Math.min(sums.minVoltagePu, sample.minVoltagePu);
    sums.maxVoltagePu = Math.max(sums.maxVoltagePu, sample.maxVoltagePu);
    this.#open.push(sample);
  }

  addUnsolved(minutes: number): void {
    this.#sums.minutesUnsolved += minutes;
  }

  closeEntry(): void {
    const [open, course] = [this.#open, this.#course];
    const over = (pick: (sample: Sample) => number, join: (a: number, b: number) => number): number | null =>
      open.length > 0 ? open.map(pick).reduce((joined, value) => join(joined, value)) : null;
    const plus = (a: number, b: number): number => a + b;
    course.demandMw.push(over(({ state }) => state.demandMw / open.length, plus));
    course.lossesMw.push(over(({ state }) => state.lossesMw / open.length, plus));
    course.minVoltagePu.push(over(({ minVoltagePu }) => minVoltagePu, Math.min));
    course.maxVoltagePu.push(over(({ maxVoltagePu }) => maxVoltagePu, Math.max));
    const last = open.at(-1)?.state.conditions.settings;
    for (const [device, settings] of course.settings.entries()) settings.push(last?.[device] ?? null);
    this.#open = [];
  }

  outcome(operations: Iterable<number>): Outcome {
    return { ...this.#sums, operations: [...operations], course: this.#course };
  }
}
