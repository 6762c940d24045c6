/** What `vvo check` says of a network that it could read. */
import { solvePowerflow } from '../library/powerflow.js';
import { type Point, PointTable } from '../network/points.js';
import type { CheckedNetwork } from './checks.js';
import { contentsOf, figure, rangeText, section, serviceVoltages, settingText } from './network-text.js';
import { counted, fixed, power } from './output.js';

const ROLES: Record<Point['type'], string> = {
  voltage: 'measurement',
  angle: 'measurement',
  power: 'measurement',
  flow: 'measurement',
  'unit-state': 'state',
  'element-state': 'state',
  'local-mode': 'state',
  setting: 'control',
};

export interface CheckReport {
  readonly converged: boolean;
  readonly json: object;
  readonly lines: readonly string[];
}

/** The list of points comes first, so that a long one does not push the verdict off the screen. */
export function checkReport(model: CheckedNetwork, brief: boolean): CheckReport {
  const { network, config } = model;
  const { report, state } = solvePowerflow(model, {});
  const values = report.converged ? report.values : {};
  const points = new PointTable(network).points.map(({ name, type }) => ({
    point: name,
    role: ROLES[type],
    value: values[name],
  }));
  const pointRows = points.map(({ point, role, value }) => [
    point,
    role,
    typeof value === 'number' ? figure(value) : String(value ?? ''),
  ]);
  const isControlled = ({ controlled, group }: (typeof network.devices)[number]): boolean =>
    controlled && (config.controls?.includes(group) ?? true);
  const deviceRows = network.devices.map((device) => [
    device.point,
    isControlled(device) ? 'yes' : 'no',
    settingText(device, device.initial),
    rangeText(device),
    device.gang?.id ?? '',
  ]);
  const voltages = state ? serviceVoltages(network, state).map(({ pu }) => fixed(pu, 4)) : [];
  const range = voltages.length > 0 ? `, voltages ${voltages[0]} to ${voltages.at(-1)} pu` : '';
  const controlled = network.devices.filter(isControlled).length;
  return {
    converged: report.converged,
    json: { name: network.name, converged: report.converged, warnings: network.warnings, points },
    lines: [
      ...section(['point', 'role', 'in the model'], brief ? [] : pointRows, true),
      ...section(['device', 'controlled', 'setting', 'range', 'gang'], deviceRows, !brief),
      '',
      `${network.name}: ${contentsOf(network)}; ${counted(points.length, 'point')}`,
      `Controls   ${controlled} of ${counted(network.devices.length, 'device')}, in mode ${config.mode}`,
      `Load flow  ${report.converged ? `losses ${power(report.losses_mw)}${range}` : `no solution: ${report.cause}`}`,
    ],
  };
}
