/** What a study is asked, and what it finds. */
import type { PlantOptions } from '../../simulators/types.js';
import type { ControllerOptions } from '../control/options.js';
import type { AlarmCode } from '../control/types.js';

export const SCENARIOS = ['none', 'local', 'vvo', 'bound'] as const;
export type Scenario = (typeof SCENARIOS)[number];

export function byScenario<Value>(make: (scenario: Scenario) => Value): Record<Scenario, Value> {
  return { none: make('none'), local: make('local'), vvo: make('vvo'), bound: make('bound') };
}

export interface StudyOptions {
  /** All scenarios share its loads, sun and faults. */
  readonly plant: Omit<PlantOptions, 'startMs' | 'shapeSpeed' | 'localControl' | 'controls'>;
  /** Its mode is passed over: a study is always in automatic mode. */
  readonly controller: ControllerOptions;
  readonly intervalMs: number;
  readonly durationMs: number;
  readonly onProgress?: (doneSteps: number, steps: number) => void;
}

/** A scenario's course. Each entry stands for one or more steps, and is null where none of those counted. */
export interface Course {
  /** Means. */
  readonly demandMw: (number | null)[];
  readonly lossesMw: (number | null)[];
  /** Extremes, over the live service voltages. */
  readonly minVoltagePu: (number | null)[];
  readonly maxVoltagePu: (number | null)[];
  /** For each device, its last setting. */
  readonly settings: (number | null)[][];
}

/** Sums cover only the steps at which every scenario has a solution, so that they can be compared. */
export interface Outcome {
  /** Taken by loads, shunts and losses. */
  readonly energyMwh: number;
  readonly lossesMwh: number;
  /** The optimiser's objective, times hours. */
  readonly objectiveHours: number;
  /** With any voltage outside its limits, and with any branch above its rating. */
  readonly minutesOutOfLimits: number;
  readonly minutesOverloaded: number;
  readonly minutesUnsolved: number;
  readonly minVoltagePu: number;
  readonly maxVoltagePu: number;
  /** For each device: a tap's or capacitor's steps, or the changes of a setpoint. */
  readonly operations: readonly number[];
  readonly course: Course;
}

export interface Study {
  readonly intervalMs: number;
  readonly durationMs: number;
  /** Of each entry of the courses: hours after the midnight before the start. */
  readonly hours: readonly number[];
  readonly outcomes: Readonly<Record<Scenario, Outcome>>;
  readonly minutesLeftOut: number;
  /** How long the controller was not controlling, and how long each of its alarms stood. */
  readonly minutesNotControlling: number;
  readonly alarmMinutes: Readonly<Partial<Record<AlarmCode, number>>>;
}
