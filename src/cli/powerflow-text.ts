/** What `vvo powerflow` prints for people. */
import type { PowerflowReport } from '../library/powerflow.js';
import type { Values } from '../library/values.js';
import { GROUND, type Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { contentsOf, type LimitedVoltage, section, serviceVoltages, settingText } from './network-text.js';
import { counted, fixed, power } from './output.js';

/** A voltage that is held at its limit is not outside it. */
const ROUNDING_PU = 1e-6;

export function powerflowText(
  network: Network,
  state: OperatingPoint,
  { iterations, values }: Extract<PowerflowReport, { converged: true }>,
  all: boolean,
): string[] {
  const voltages = serviceVoltages(network, state);
  const outside = voltages.filter((voltage) => excessPu(voltage) > ROUNDING_PU);
  const extreme = ({ limit, pu }: LimitedVoltage): string => `${fixed(pu, 4)} pu (${limit.point})`;
  const range = voltages.length > 0 ? `${extreme(voltages[0])} to ${extreme(voltages[voltages.length - 1])}` : 'none';
  const worstFirst = outside.sort((a, b) => excessPu(b) - excessPu(a));
  const devices = network.devices.flatMap((device, at) =>
    device.group === 'generators' ? [] : [[device.point, settingText(device, state.conditions.settings[at])]],
  );
  return [
    `${network.name}: ${contentsOf(network)}`,
    `Converged in ${counted(iterations, 'iteration')}.`,
    `Losses    ${power(state.lossesMw)}`,
    `Demand    ${power(state.demandMw)}, with the losses`,
    `Voltages  ${range}`,
    ...section(['bus', 'voltage pu', 'angle deg'], busRows(network, state, values), all),
    ...section(['supply', 'P MW', 'Q Mvar'], supplyRows(network, values), all),
    ...section(['device', 'setting'], devices, all),
    ...(all ? section(['branch', 'from', 'to', 'P MW', 'Q Mvar', 'loss kW'], branchRows(network, values), all) : []),
    ...section(
      ['outside its limits', 'voltage pu', 'limit pu'],
      worstFirst.map(({ limit, pu }) => [limit.point, fixed(pu, 4), fixed(pu < limit.min ? limit.min : limit.max, 4)]),
      all,
    ),
  ];
}

function excessPu({ limit, pu }: LimitedVoltage): number {
  return Math.max(limit.min - pu, pu - limit.max);
}

function busRows({ buses, nodes, kind }: Network, { live }: OperatingPoint, values: Values): string[][] {
  return buses.flatMap(({ name, nodes: own, internal }) =>
    (internal ? [] : own).map((node) => {
      const phase = kind === 'balanced' ? '' : `/${nodes[node].conductor}`;
      const [vm, va] = ['vm_pu', 'va_deg'].map((quantity) => Number(values[`bus/${name}/${quantity}${phase}`]));
      const label = name + phase.replace('/', '.');
      return live[node] ? [label, fixed(vm, 4), fixed(va, 2)] : [`${label} (dead)`, '-', '-'];
    }),
  );
}

function supplyRows({ elements, units }: Network, values: Values): string[][] {
  const supplies = [
    ...elements.filter(({ kind }) => kind === 'source'),
    ...units.filter(({ kind }) => kind !== 'load'),
  ];
  return supplies.map(({ kind, name, inService }) => [
    `${kind}/${name}${inService ? '' : ' (off)'}`,
    ...['p_mw', 'q_mvar'].map((quantity) => fixed(Number(values[`${kind}/${name}/${quantity}`]), 4)),
  ]);
}

function branchRows({ elements, buses, nodes }: Network, values: Values): string[][] {
  const busAt = (end: readonly number[]): string =>
    buses[nodes[end.find((at) => at !== GROUND) ?? -1]?.bus]?.name ?? '';
  return elements.flatMap(({ kind, name, ends }) => {
    const [p, q, back] = ['p_from_mw', 'q_from_mvar', 'p_to_mw'].map((part) =>
      Number(values[`${kind}/${name}/${part}`]),
    );
    if (Number.isNaN(p)) return [];
    // A third winding takes its share too.
    const loss = ends.length > 2 ? '-' : fixed(1000 * (p + back), 3);
    return [[`${kind}/${name}`, busAt(ends[0]), busAt(ends[1]), fixed(p, 4), fixed(q, 4), loss]];
  });
}
