/** A study in words and rounded figures, which the terminal and the page both show. */
import { spanText, timeOfDayText } from '../../simulators/clock-text.js';
import type { DeviceGroup, Network } from '../network/model.js';
import type { OptimiserOptions } from '../vvo/types.js';
import { type Outcome, SCENARIOS, type Scenario, type Study } from './types.js';

export const SCENARIO_NAMES: Readonly<Record<Scenario, string>> = {
  none: 'no control',
  local: 'local control',
  vvo: 'VVO',
  bound: 'bound',
};

/** A label, and then a cell for each scenario. */
export type Row = readonly string[];

export interface Summary {
  readonly title: string;
  readonly totals: readonly Row[];
  /** A row for each device that anything moved. */
  readonly operations: readonly Row[];
  readonly unmovedDevices: number;
  readonly findings: readonly string[];
}

/** A saving below this share of the objective is within the solver's tolerance. */
const LEAST_SAVING = 1e-6;
const GROUP_ORDER: readonly DeviceGroup[] = ['taps', 'capacitors', 'inverters', 'generators'];

export function summarise(network: Network, study: Study, options: OptimiserOptions): Summary {
  const { outcomes, durationMs, intervalMs, hours } = study;
  const row = (label: string, cell: (outcome: Outcome) => string): Row => [
    label,
    ...SCENARIOS.map((scenario) => cell(outcomes[scenario])),
  ];
  const energyRows = (label: string, mwh: (outcome: Outcome) => number): Row[] => {
    const { unit, scale, decimals } = energyUnit(mwh(outcomes.local));
    return [
      row(`${label}, ${unit}`, (outcome) => (scale * mwh(outcome)).toFixed(decimals)),
      row('  against local control', (outcome) =>
        outcome === outcomes.local ? '' : signedPercent(mwh(outcome) / mwh(outcomes.local) - 1),
      ),
    ];
  };
  const minuteRows = (label: string, minutes: (outcome: Outcome) => number): Row[] =>
    SCENARIOS.some((scenario) => minutes(outcomes[scenario]) > 0)
      ? [row(label, (one) => minutesText(minutes(one)))]
      : [];
  const groupRows = (label: string, group: DeviceGroup): Row[] => {
    const members = network.devices.flatMap((device, index) => (device.group === group ? [index] : []));
    const total = ({ operations }: Outcome): number => members.reduce((sum, index) => sum + operations[index], 0);
    return members.length > 0 ? [row(label, (outcome) => String(total(outcome)))] : [];
  };
  const moved = movedDevices(network, study);
  return {
    title: `${network.name}: ${spanText(durationMs)} from ${timeOfDayText(hours[0])} in steps of ${spanText(intervalMs)}, minimising ${objectiveText(options)}`,
    totals: [
      ...energyRows('energy', ({ energyMwh }) => energyMwh),
      ...energyRows('losses', ({ lossesMwh }) => lossesMwh),
      row('minutes out of limits', ({ minutesOutOfLimits }) => minutesText(minutesOutOfLimits)),
      ...minuteRows('minutes overloaded', ({ minutesOverloaded }) => minutesOverloaded),
      ...minuteRows('minutes with no solution', ({ minutesUnsolved }) => minutesUnsolved),
      row('lowest voltage, pu', ({ minVoltagePu }) => voltageText(minVoltagePu)),
      row('highest voltage, pu', ({ maxVoltagePu }) => voltageText(maxVoltagePu)),
      ...groupRows('tap steps', 'taps'),
      ...groupRows('capacitor operations', 'capacitors'),
    ],
    operations: moved.map((index) => row(network.devices[index].point, ({ operations }) => String(operations[index]))),
    unmovedDevices: network.devices.length - moved.length,
    findings: findings(study, options),
  };
}

/** Kind by kind. */
export function movedDevices({ devices }: Network, { outcomes }: Study): number[] {
  const moved = [...devices.keys()].filter((index) => SCENARIOS.some((one) => outcomes[one].operations[index] > 0));
  return moved.sort((a, b) => GROUP_ORDER.indexOf(devices[a].group) - GROUP_ORDER.indexOf(devices[b].group));
}

/** VVO's saving over local control as a share of the bound's, in the objective. Undefined where the bound saves none. */
export function shareOfBound({ outcomes: { local, vvo, bound } }: Study): number | undefined {
  const offered = local.objectiveHours - bound.objectiveHours;
  if (!(offered > LEAST_SAVING * Math.abs(local.objectiveHours))) return undefined;
  return (local.objectiveHours - vvo.objectiveHours) / offered;
}

function findings(study: Study, options: OptimiserOptions): string[] {
  const { minutesLeftOut, minutesNotControlling, alarmMinutes } = study;
  const alarms = Object.entries(alarmMinutes).map(([code, minutes]) => `${code} for ${minutesText(minutes)} min`);
  return [
    verdict(study, objectiveText(options)) + caveat(study),
    minutesLeftOut > 0 && `${minutesText(minutesLeftOut)} min are left out of all four, since one had no solution.`,
    minutesNotControlling > 0 && `The controller was not in control for ${minutesText(minutesNotControlling)} min.`,
    alarms.length > 0 && `Its alarms: ${alarms.join(', ')}.`,
  ].filter((finding) => finding !== false);
}

function verdict(study: Study, objective: string): string {
  const share = shareOfBound(study);
  const { local, bound } = study.outcomes;
  if (share === undefined) {
    const isBought =
      local.minutesOutOfLimits + local.minutesOverloaded > bound.minutesOutOfLimits + bound.minutesOverloaded;
    return `The bound offers no saving in ${objective} over local control${isBought ? ', which breaks limits that the bound keeps' : ''}.`;
  }
  if (share < 0) return `VVO does worse than local control in ${objective}, though the bound offers a saving.`;
  return `VVO gains ${(100 * share).toFixed(1)}% of the saving in ${objective} that the bound offers over local control.`;
}

/** A saving that is bought with violations must not stand alone. */
function caveat({ outcomes: { local, vvo } }: Study): string {
  if (vvo.minutesOutOfLimits <= local.minutesOutOfLimits) return '';
  const [more, fewer] = [vvo, local].map(({ minutesOutOfLimits }) => minutesText(minutesOutOfLimits));
  return ` But VVO is out of limits for ${more} min, and local control for ${fewer}.`;
}

function objectiveText({ objective = 'losses' }: OptimiserOptions): string {
  if (typeof objective !== 'string') return 'the weighted sum';
  return objective === 'voltage' ? 'voltage deviation' : objective;
}

/** Five significant figures of `mwh`. */
function energyUnit(mwh: number): { unit: string; scale: number; decimals: number } {
  const [unit, scale] = Math.abs(mwh) < 10 ? ['kWh', 1000] : ['MWh', 1];
  const wholeDigits = Math.floor(Math.log10(Math.max(1, Math.abs(scale * mwh)))) + 1;
  return { unit, scale, decimals: Math.max(0, 5 - wholeDigits) };
}

function signedPercent(share: number): string {
  if (!Number.isFinite(share)) return '-';
  const size = Math.abs(100 * share).toFixed(2);
  return `${Number(size) === 0 ? '' : share > 0 ? '+' : '-'}${size}%`;
}

function minutesText(minutes: number): string {
  return String(Number(minutes.toFixed(2)));
}

function voltageText(pu: number): string {
  return Number.isFinite(pu) ? pu.toFixed(4) : '-';
}
