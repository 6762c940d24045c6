/** Generators, and the buses whose voltage they hold. */
import { describePlace, InputError } from '../../errors.js';
import { type Device, GROUND, type Port, type RegulatedNode, type Unit } from '../../network/model.js';
import { CONSTANT_POWER } from '../../network/voltage-response.js';
import type { BusLookup } from './branches.js';
import type { MatpowerCase } from './case.js';
import { BUS } from './columns.js';

export interface Generators {
  /** One unit and one port for each row, in order. */
  readonly units: Unit[];
  readonly ports: Port[];
  readonly regulatedNodes: RegulatedNode[];
}

/** Their voltage setpoints are appended to `devices`. */
export function readGenerators(
  data: MatpowerCase,
  buses: BusLookup,
  devices: Device[],
  warnings: string[],
): Generators {
  const { bus, gen, baseMva } = data;
  const units: Unit[] = [];
  const ports: Port[] = [];
  const rowsAt = new Map<number, number[]>();
  for (let row = 0; row < gen.rows; row++) {
    const node = buses.indexOf(gen.finite(row, 'GEN_BUS'), gen, row);
    const inService = gen.finite(row, 'GEN_STATUS') > 0 && !buses.isIsolated(node);
    const regulates = bus.raw(node, 'BUS_TYPE') === BUS.PV || bus.raw(node, 'BUS_TYPE') === BUS.REF;
    const capacity = gen.raw(row, 'PMAX');
    units.push({
      kind: 'generator',
      name: String(row + 1),
      ports: [row],
      response: CONSTANT_POWER,
      inService,
      reactiveRangePu: regulates ? reactiveRange(data, row, inService) : undefined,
      capacityPu: Number.isFinite(capacity) ? capacity / baseMva : undefined,
    });
    const [p, q] = [-gen.finite(row, 'PG') / baseMva, -gen.finite(row, 'QG') / baseMva];
    ports.push({ unit: row, from: node, to: GROUND, nominalPu: 1, p, q });
    if (regulates && !rowsAt.get(node)?.push(row)) rowsAt.set(node, [row]);
  }

  const held = [...rowsAt].sort(([a], [b]) => a - b);
  const running = held.filter(([, rows]) => rows.some((row) => units[row].inService)).map(([node]) => node);
  const isSlack = slackRule(data, running, warnings);
  const regulatedNodes = held.map(([node, rows]): RegulatedNode => {
    const vmPu = voltageSetpoint(data, rows, units, warnings);
    const gang = rows.length > 1 ? ({ id: `bus/${bus.raw(node, 'BUS_I')}`, direction: 1 } as const) : undefined;
    const own = rows.map((row) => devices.push({ ...voltageDevice(units[row].name, vmPu), gang }) - 1);
    const slackAngleRad = isSlack(node) ? (bus.finite(node, 'VA') * Math.PI) / 180 : undefined;
    return { node, units: rows, devices: own, vmPu, slackAngleRad };
  });
  return { units, ports, regulatedNodes };
}

export function voltageDevice(generator: string, initial: number): Device {
  const point = `generator/${generator}/vm_setpoint_pu`;
  return { point, group: 'generators', min: -Infinity, max: Infinity, initial, controlled: true };
}

function reactiveRange({ gen, baseMva }: MatpowerCase, row: number, inService: boolean): Unit['reactiveRangePu'] {
  const [min, max] = [gen.limit(row, 'QMIN'), gen.limit(row, 'QMAX')];
  if (min === Infinity || max === -Infinity || (min > max && inService)) {
    gen.refuse(row, `has Qmin ${min} and Qmax ${max}, which leave no range`);
  }
  return { min: Math.min(min, max) / baseMva, max: max / baseMva };
}

/** As in MATPOWER, a slack bus needs a unit in service, and if there is none the first PV bus stands in. */
function slackRule({ bus, file }: MatpowerCase, running: number[], warnings: string[]): (node: number) => boolean {
  const isMarked = (node: number): boolean => bus.raw(node, 'BUS_TYPE') === BUS.REF;
  if (running.some(isMarked)) return isMarked;
  if (running.length === 0) {
    throw new InputError('no bus can be the slack: no generator is in service on a bus of type 2 or 3', { file });
  }
  const [first] = running;
  const standIn = `bus ${bus.raw(first, 'BUS_I')} is taken as the slack`;
  warnings.push(`${describePlace(bus.place(first))}: no slack bus has a generator in service, so ${standIn}`);
  return (node) => node === first;
}

/** As in MATPOWER, the last unit in service on a bus sets its voltage. */
function voltageSetpoint({ gen }: MatpowerCase, rows: number[], units: readonly Unit[], warnings: string[]): number {
  const running = rows.filter((row) => units[row].inService);
  const last = running.at(-1) ?? rows[rows.length - 1];
  const setpoint = gen.finite(last, 'VG');
  if (setpoint <= 0) return running.length > 0 ? gen.refuse(last, `has the voltage setpoint ${setpoint}`) : 1;
  if (running.some((row) => gen.raw(row, 'VG') !== setpoint)) {
    const problem = `the generators on bus ${gen.raw(last, 'GEN_BUS')} have different voltage setpoints`;
    warnings.push(`${describePlace(gen.place(last))}: ${problem}; the last, ${setpoint} pu, holds`);
  }
  return setpoint;
}
