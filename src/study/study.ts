/** Plays the same day under no control, local control and VVO, beside the bound. */
import { Plant } from '../../simulators/plant.js';
import { Controller } from '../control/controller.js';
import type { AlarmCode } from '../control/types.js';
import type { Network } from '../network/model.js';
import { Bound } from './bound.js';
import { ClosedLoop } from './closed-loop.js';
import { type Sample, sampleOf, Tally } from './tally.js';
import { byScenario, SCENARIOS, type Study, type StudyOptions } from './types.js';

const MINUTE_MS = 60_000;
/** Any midnight would do. A fixed one makes a study repeat exactly. */
const START_MS = Date.UTC(2027, 0, 1);
/** A longer study puts several steps into each entry of its courses. */
const MOST_ENTRIES = 1440;

export function runStudy(network: Network, options: StudyOptions): Study {
  const { intervalMs, durationMs, onProgress } = options;
  const { optimiser = {} } = options.controller;
  const shared = { ...options.plant, startMs: START_MS, controls: optimiser.controls };
  const none = new Plant(network, { ...shared, localControl: false });
  const local = new Plant(network, { ...shared, localControl: true });
  const vvo = new Plant(network, { ...shared, localControl: true });
  const loop = new ClosedLoop(vvo, new Controller(network, { ...options.controller, mode: 'automatic' }));
  const bound = new Bound(network, optimiser, vvo.settings);
  const sample = ({ network: real, state }: Plant): Sample | undefined => state && sampleOf(real, state, optimiser);

  const tallies = byScenario(() => new Tally(network));
  const steps = Math.ceil(durationMs / intervalMs);
  const stepsInEntry = Math.ceil(steps / MOST_ENTRIES);
  const startHour = vvo.shapeHour % 24;
  const hours: number[] = [];
  const alarmMinutes: Partial<Record<AlarmCode, number>> = {};
  let minutesLeftOut = 0;
  let minutesNotControlling = 0;

  for (let step = 0; step < steps; step++) {
    const elapsedMs = step * intervalMs;
    const minutes = Math.min(intervalMs, durationMs - elapsedMs) / MINUTE_MS;
    none.runTo(START_MS + elapsedMs);
    local.runTo(START_MS + elapsedMs);
    // Devices take time to move, so the plant is still as the frame showed it.
    const { status } = loop.step(START_MS + elapsedMs);
    if (status.state !== 'controlling') minutesNotControlling += minutes;
    for (const code of new Set(status.alarms.map((alarm) => alarm.code))) {
      alarmMinutes[code] = (alarmMinutes[code] ?? 0) + minutes;
    }

    const reached = sample(vvo);
    const best = bound.at(vvo.network, vvo.conditions, reached);
    const samples = { none: sample(none), local: sample(local), vvo: reached, bound: best };
    const isComparable = SCENARIOS.every((scenario) => samples[scenario]);
    if (!isComparable) minutesLeftOut += minutes;
    if (step % stepsInEntry === 0) hours.push(startHour + elapsedMs / (60 * MINUTE_MS));
    for (const scenario of SCENARIOS) {
      const [tally, found] = [tallies[scenario], samples[scenario]];
      if (!found) tally.addUnsolved(minutes);
      else if (isComparable) tally.add(found, minutes);
      if ((step + 1) % stepsInEntry === 0 || step + 1 === steps) tally.closeEntry();
    }
    onProgress?.(step + 1, steps);
  }

  const movers = { none, local, vvo, bound };
  const outcomes = byScenario((scenario) => tallies[scenario].outcome(movers[scenario].operations));
  return { intervalMs, durationMs, hours, outcomes, minutesLeftOut, minutesNotControlling, alarmMinutes };
}
