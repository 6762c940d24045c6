/** MATPOWER cases as networks: one node for each bus, in the file's order. */
import { parse } from 'node:path';
import { describePlace } from '../../errors.js';
import { type Device, type Element, GROUND, type Network, type Node, type VoltageLimit } from '../../network/model.js';
import { CONSTANT_POWER } from '../../network/voltage-response.js';
import { readBranches } from './branches.js';
import { type MatpowerCase, parseCase } from './case.js';
import { readGenerators } from './generators.js';
import { checkedBuses } from './structure.js';
import { deadBuses, unmodelledData } from './warnings.js';

/** A file's shunt is taken as this many equal steps, all in. */
const SHUNT_STEPS = 4;

/** `file` names the text in messages. Generator K is unit K − 1, and branch K is element K − 1. */
export function readMatpower(text: string, file: string): Network {
  const data = parseCase(text, file);
  const { bus, baseMva } = data;
  const lookup = checkedBuses(data);
  const warnings = unmodelledData(data);
  const devices: Device[] = [];
  const { units, ports, regulatedNodes } = readGenerators(data, lookup, devices, warnings);
  const branches = readBranches(data, lookup, devices);
  warnings.push(...deadBuses(data, branches, regulatedNodes, units, lookup.isIsolated));

  const names = Array.from({ length: bus.rows }, (_, row) => String(bus.raw(row, 'BUS_I')));
  names.forEach((name, row) => {
    const [p, q] = [bus.finite(row, 'PD') / baseMva, bus.finite(row, 'QD') / baseMva];
    ports.push({ unit: units.length, from: row, to: GROUND, nominalPu: 1, p, q });
    units.push({ kind: 'load', name, ports: [ports.length - 1], response: CONSTANT_POWER, inService: true });
  });
  return {
    name: parse(file).name,
    kind: 'balanced',
    baseMva,
    buses: names.map((name, row) => ({ name, baseKv: Math.max(0, bus.raw(row, 'BASE_KV') || 0), nodes: [row] })),
    nodes: names.map((_, row) => nodeOf(data, row)),
    elements: branches.concat(names.flatMap((name, row) => shunts(data, row, name, devices))),
    units,
    ports,
    regulatedNodes,
    devices,
    voltageLimits: voltageLimits(data, names, warnings),
    localControls: [],
    warnings,
  };
}

function nodeOf({ bus }: MatpowerCase, row: number): Node {
  const [vmPu, vaRad] = [bus.raw(row, 'VM'), (bus.raw(row, 'VA') * Math.PI) / 180];
  const isUsable = vmPu > 0 && Number.isFinite(vmPu + vaRad);
  return { bus: row, conductor: 1, start: isUsable ? { vmPu, vaRad } : undefined };
}

/** Gs is fixed, and Bs is switched by a device that is appended to `devices`. */
function shunts({ bus, baseMva }: MatpowerCase, row: number, name: string, devices: Device[]): Element[] {
  const [g, b] = [bus.finite(row, 'GS') / baseMva, bus.finite(row, 'BS') / baseMva];
  if (g === 0 && b === 0) return [];
  const shunt = { kind: 'shunt', name, ends: [[row]], inService: true, countsAsLoss: false } as const;
  const elements: Element[] = g === 0 ? [] : [{ ...shunt, admittance: [{ re: [g], im: [0] }] }];
  if (b === 0) return elements;
  const admittance = [0, b / SHUNT_STEPS].map((susceptance) => ({ re: [0], im: [susceptance] }));
  elements.push({ ...shunt, admittance, drive: { device: devices.length, offset: 0, slope: 1, exponent: 1 } });
  const point = `${b > 0 ? 'capacitor' : 'reactor'}/${name}/steps`;
  devices.push({ point, group: 'capacitors', min: 0, max: SHUNT_STEPS, initial: SHUNT_STEPS, controlled: true });
  return elements;
}

/** Exporters that know no limits write 0 for both. */
function voltageLimits({ bus }: MatpowerCase, names: readonly string[], warnings: string[]): VoltageLimit[] {
  const isUnset = (row: number): boolean => bus.limit(row, 'VMIN') === 0 && bus.limit(row, 'VMAX') === 0;
  const firstUnset = names.findIndex((_, row) => isUnset(row));
  if (firstUnset >= 0) {
    warnings.push(`${describePlace(bus.place(firstUnset))}: buses whose Vmin and Vmax are both 0 get 0.9 to 1.1 pu`);
  }
  return names.map((name, row) => {
    const [min, max] = isUnset(row) ? [0.9, 1.1] : [Math.max(0, bus.limit(row, 'VMIN')), bus.limit(row, 'VMAX')];
    if (min > max || min === Infinity) bus.refuse(row, `has Vmin ${min} and Vmax ${max}; Vmax comes first`);
    return { point: `bus/${name}/vm_pu`, from: row, to: GROUND, nominalPu: 1, min, max, service: true };
  });
}
