/** What `vvo solve` prints for people. */
import type { Solution } from '../library/session.js';
import type { SolveReport } from '../library/solve-report.js';
import { isStepped, type Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { findViolations } from '../vvo/limits.js';
import type { OptimiserOptions } from '../vvo/types.js';
import { contentsOf, figure, rangeText, section, serviceVoltages, settingText } from './network-text.js';
import { counted, fixed, power, table } from './output.js';

const MOST_BINDING = 8;

/** How much of each quantity a saving is quoted for. */
const EASINGS: [quantity: RegExp, amount: number, words: string][] = [
  [/_pu(\/|$)/, 0.01, '0.01 pu'],
  [/_mvar(\/|$)/, 1, '1 Mvar'],
  [/_mva(\/|$)/, 1, '1 MVA'],
  [/_a(\/|$)/, 1, '1 A'],
  [/\/(position|steps)$/, 1, '1 step'],
];

export function solveText(network: Network, options: OptimiserOptions, solution: Solution, all: boolean): string[] {
  const { report, before, after } = solution;
  const effort = `${counted(report.iterations, 'iteration')}, ${fixed(report.solve_ms, 1)} ms`;
  const head = [`${network.name}: ${contentsOf(network)}`, ...traceText(report)];
  if (!after) return [...head, `Failed (${effort}): ${report.cause}`];
  const goal = typeof options.objective === 'object' ? 'the weighted objective' : (options.objective ?? 'losses');
  const verdict =
    report.status === 'optimal'
      ? `Optimal for ${goal} (${effort}).`
      : `The limits cannot all be met. These setpoints violate them least (${effort}).`;
  const violations = report.violations.map(({ point, value, limit }) => [
    point,
    ...[value, limit, value - limit].map(figure),
  ]);
  return [
    ...head,
    verdict,
    '',
    table(['', 'before', 'after', 'change'], totalRows(network, before, after)),
    ...section(['setpoint', 'before', 'after', 'range'], setpointRows(network, solution, all), all),
    ...section(['violated limit', 'value', 'limit', 'beyond by'], violations, all),
    ...bindingText(report, goal === 'losses' || goal === 'energy', all),
    ...notes(network, options, solution),
  ];
}

function totalRows(network: Network, before: OperatingPoint | undefined, after: OperatingPoint): string[][] {
  const powerRow = (label: string, key: 'lossesMw' | 'demandMw'): string[] => {
    const percent = before?.[key] ? (100 * (after[key] - before[key])) / Math.abs(before[key]) : undefined;
    const change = percent === undefined ? '' : `${fixed(percent, 2).replace(/^(?=.*[1-9])(?!-)/, '+')}%`;
    return [label, before ? power(before[key]) : '-', power(after[key]), change];
  };
  const voltages = [before, after].map((state) => (state ? serviceVoltages(network, state) : []));
  const voltageRow = (label: string, end: number): string[] => [
    label,
    ...voltages.map((sorted) => sorted.at(end)?.pu).map((pu) => (pu === undefined ? '-' : `${fixed(pu, 4)} pu`)),
  ];
  return [
    powerRow('losses', 'lossesMw'),
    powerRow('demand', 'demandMw'),
    voltageRow('lowest voltage', 0),
    voltageRow('highest voltage', -1),
  ];
}

/** In a long table, those that move come first. */
function setpointRows({ devices }: Network, { report, before }: Solution, all: boolean): string[][] {
  const rows = devices.flatMap((device, at) => {
    if (!Object.hasOwn(report.setpoints, device.point)) return [];
    const settings = [before?.conditions.settings[at] ?? device.initial, report.setpoints[device.point]];
    return [[device.point, ...settings.map((setting) => settingText(device, setting)), rangeText(device)]];
  });
  return all || rows.length <= 40 ? rows : rows.sort((a, b) => Number(a[1] === a[2]) - Number(b[1] === b[2]));
}

function bindingText({ binding, status }: SolveReport, isPower: boolean, all: boolean): string[] {
  if (status !== 'optimal') return [];
  const rows = binding.slice(0, all ? undefined : MOST_BINDING).map(({ point, side, limit, saving_per_unit }) => {
    const [, amount, words] = EASINGS.find(([quantity]) => quantity.test(point)) ?? [undefined, 1, '1'];
    const saving = Number((amount * saving_per_unit).toPrecision(3));
    return [point, side, figure(limit), words, isPower ? power(saving) : String(saving)];
  });
  const more = binding.length > rows.length ? [`… and ${binding.length - rows.length} more; --all shows them`] : [];
  return [...section(['binding limit', 'side', 'limit', 'eased by', 'saves'], rows, true), ...more];
}

function notes(network: Network, options: OptimiserOptions, solution: Solution): string[] {
  const { kind, devices } = network;
  const { objective } = options;
  const { report } = solution;
  const stepped = devices.filter((device) => isStepped(device) && Object.hasOwn(report.setpoints, device.point));
  const gap = report.objective?.stepping_gap;
  const lines = [
    report.dead_buses && `The figures leave out ${deadText(report.dead_buses)}, which no source feeds.`,
    whyWorse(network, options, solution),
    objective === 'energy' &&
      hasConstantLoad(solution) &&
      'The loads do not follow their voltage, so energy saves no more than losses does. Give them ZIP shares.',
    report.status === 'optimal' &&
      stepped.length > 0 &&
      gap &&
      `Whole steps cost ${fixed(100 * gap, 3)}% more than fractional ones.`,
    kind === 'three-phase' &&
      objective === undefined &&
      'Least losses tends to push voltages up. To lower the power that a feeder draws, use --objective energy.',
  ].filter((line) => typeof line === 'string');
  return lines.length > 0 ? ['', ...lines] : [];
}

/** An optimum can cost more than the present settings, where those break a limit. */
function whyWorse(network: Network, options: OptimiserOptions, { before, after }: Solution): string | undefined {
  const { objective = 'losses' } = options;
  if (!before || !after || (objective !== 'losses' && objective !== 'energy')) return undefined;
  const key = objective === 'losses' ? 'lossesMw' : 'demandMw';
  if (!isApart(before[key], after[key]) || after[key] < before[key]) return undefined;
  const broken = findViolations(network, before, options);
  if (broken.length === 0) return undefined;
  const [{ point, value, limit }] = broken;
  const first = `${point} is ${figure(value)} (limit ${figure(limit)})`;
  const rise = objective === 'losses' ? 'Losses rise' : 'Demand rises';
  return `${rise} because the present settings break ${counted(broken.length, 'limit')}: ${first}${broken.length > 1 ? ', and so on' : ''}.`;
}

/** True where the setpoints change the losses, and leave the load as it was. */
function hasConstantLoad({ before, after }: Solution): boolean {
  if (!before || !after || !isApart(before.lossesMw, after.lossesMw)) return false;
  return !isApart(before.demandMw - before.lossesMw, after.demandMw - after.lossesMw);
}

function isApart(first: number, second: number): boolean {
  return Math.abs(first - second) > 1e-7 * Math.abs(first);
}

function deadText(buses: readonly string[]): string {
  return counted(buses.length, 'dead bus', 'dead buses');
}

export function traceText({ trace = [] }: SolveReport): string[] {
  const rows = trace.map((row) => [
    String(row.iteration),
    ...[row.losses_mw, row.slack_mw, row.reactive_mvar].map((value) => fixed(value, 6)),
    ...[row.mu, row.primal_residual, row.dual_residual].map((value) => value.toExponential(2)),
  ]);
  const header = ['iteration', 'losses MW', 'slack MW', 'reactive Mvar', 'μ', 'primal residual', 'dual residual'];
  return rows.length > 0 ? ['', table(header, rows), ''] : [];
}

const FRAME_COLUMNS = ['frame', 'status    ', 'start', 'iterations', 'solve ms', 'losses before', ' losses after'];

/** Frames are printed as they are solved, so their columns have fixed widths. */
export const FRAME_HEADER = FRAME_COLUMNS.join('  ');

export function frameLine(frame: number, report: SolveReport): string {
  const { status, warm_start, iterations, solve_ms, losses, cause, violations, dead_buses } = report;
  const figures = [losses.before_mw, losses.after_mw].map((mw) => (mw === null ? '-' : power(mw)));
  const cells = [frame, status.padEnd(10), warm_start ? 'warm' : 'cold', iterations, fixed(solve_ms, 2), ...figures];
  const remarks = [
    cause,
    violations.length > 0 && counted(violations.length, 'violation'),
    dead_buses && deadText(dead_buses),
  ];
  const remark = remarks.filter(Boolean).join(', ');
  return [...cells.map((cell, at) => String(cell).padStart(FRAME_COLUMNS[at].length)), remark].join('  ').trimEnd();
}
