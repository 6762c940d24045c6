import type { ControlOptions, DeviceRules } from '../control/options.js';
import { durationMs } from './duration.js';
import { CONTROL_GROUPS } from './names.js';
import type { ControlSection, RulesEntry } from './sections/control.js';

/** The `control` section as a controller takes it. */
export function controlOptions(section: ControlSection): ControlOptions {
  return {
    staleAfterMs: optionalMs(section.stale_after),
    resumeAfterCycles: section.resume_after_cycles,
    voltageMarginPu: section.voltage_margin_pu,
    groups: Object.fromEntries(CONTROL_GROUPS.map((group) => [group, rulesOf(section[group] ?? {})])),
    devices: Object.fromEntries(Object.entries(section.devices ?? {}).map(([name, entry]) => [name, rulesOf(entry)])),
  };
}

function rulesOf(entry: RulesEntry): Partial<DeviceRules> {
  return {
    maxMove: entry.max_move,
    deadband: entry.deadband,
    dwellMs: optionalMs(entry.dwell),
    recloseDelayMs: optionalMs(entry.reclose_delay),
    dailyBudget: entry.daily_budget,
    wear: entry.wear,
    confirmWithinMs: optionalMs(entry.confirm_within),
    tries: entry.tries,
    retryAfterMs: optionalMs(entry.retry_after),
    respectForMs: optionalMs(entry.respect_for),
  };
}

function optionalMs(text: string | undefined): number | undefined {
  return text === undefined ? undefined : durationMs(text);
}
