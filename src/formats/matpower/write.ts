/** A solved network as a MATPOWER case of plain tables, whose load flow in any tool gives that solution. */
import { driveAt, magnitude, portPower, regulatingPower, voltageAcross } from '../../network/flows.js';
import type { Network } from '../../network/model.js';
import type { OperatingPoint } from '../../network/operating-point.js';
import { cellsOf, isMatrix, type Value } from '../matlab/values.js';
import type { CaseTable, MatpowerCase } from './case.js';
import { BRANCH, BUS, GEN } from './columns.js';

/** Rows that are written to by MATPOWER's column numbers. */
type Rows = number[][];

const REWRITTEN = ['version', 'baseMVA', 'bus', 'gen', 'branch'];

/** `original` is the case that `network` was made from, and gives all that the network does not hold. */
export function writeMatpower(original: MatpowerCase, network: Network, state: OperatingPoint, name: string): string {
  // Version 1 has results past these columns, where version 2 has further data.
  const bus = rowsOf(original.bus, BUS.VMIN, BUS.VMIN);
  const gen = rowsOf(original.gen, original.isVersion1 ? GEN.PMIN : GEN.APF, GEN.APF);
  const branch = rowsOf(original.branch, original.isVersion1 ? BRANCH.BR_STATUS : BRANCH.ANGMAX, BRANCH.ANGMAX);
  writeBuses(bus, network, state);
  writeElements(bus, branch, network, state);
  writeUnits(bus, gen, network, state);

  const isKept = (field: string): boolean => {
    if (field === 'gencost' || field === 'gentype' || field === 'genfuel') return gen.length === original.gen.rows;
    return !REWRITTEN.includes(field) && (!original.isVersion1 || field === 'areas');
  };
  const others = [...original.fields].filter(([field]) => isKept(field));
  return `${[
    `function mpc = ${name.replace(/\W/g, '_').replace(/^(?![a-z])/i, 'case_')}`,
    '% Written by vvo solve. The setpoints are in Vg, ratio and Bs, and the solution is in Vm, Va, Pg and Qg.',
    '% Pd and Qd are the loads at these voltages, less what any added reactive source produces.',
    "mpc.version = '2';",
    `mpc.baseMVA = ${original.baseMva};`,
    ...Object.entries({ bus, gen, branch }).map(([field, rows]) => {
      return `mpc.${field} = ${tableText(
        '[]',
        rows.map((row) => row.slice(1).map(numberText)),
      )};`;
    }),
    ...others.flatMap(([field, value]) => assignments(`mpc.${field}`, value)),
  ].join('\n')}\n`;
}

function rowsOf({ rows, matrix }: CaseTable<never>, kept: number, width: number): Rows {
  const cell = (row: number, column: number): number =>
    column >= 1 && column <= Math.min(kept, matrix.columns) ? matrix.data[row * matrix.columns + column - 1] : 0;
  return Array.from({ length: rows }, (_, row) => Array.from({ length: width + 1 }, (_, column) => cell(row, column)));
}

function writeBuses(bus: Rows, { voltageLimits }: Network, { voltages, live }: OperatingPoint): void {
  bus.forEach((row, node) => {
    row[BUS.VMIN] = voltageLimits[node].min;
    row[BUS.VMAX] = voltageLimits[node].max;
    if (!live[node]) {
      row[BUS.BUS_TYPE] = BUS.NONE;
      return;
    }
    const voltage = voltageAcross(voltages, node);
    row[BUS.VM] = magnitude(voltage);
    row[BUS.VA] = (Math.atan2(voltage.im, voltage.re) * 180) / Math.PI;
    for (const column of [BUS.PD, BUS.QD, BUS.BS]) row[column] = 0;
  });
}

function writeElements(bus: Rows, branch: Rows, network: Network, { conditions, live }: OperatingPoint): void {
  network.elements.forEach(({ kind, ends: [[node]], admittance, drive, ratingPu }, index) => {
    const t = drive && driveAt(drive, conditions.settings[drive.device]);
    if (kind === 'shunt' && t && live[node]) bus[node][BUS.BS] += t * admittance[1].im[0] * network.baseMva;
    if (kind !== 'branch') return;
    const row = branch[index];
    row[BRANCH.BR_STATUS] = conditions.elementOn[index];
    row[BRANCH.RATE_A] = (ratingPu ?? 0) * network.baseMva;
    if (t) row[BRANCH.TAP] = (row[BRANCH.TAP] || 1) / t;
    // No other tool can solve a branch without impedance.
    if (row[BRANCH.BR_R] === 0 && row[BRANCH.BR_X] === 0) row[BRANCH.BR_X] = 1e-8;
  });
}

function writeUnits(bus: Rows, gen: Rows, network: Network, state: OperatingPoint): void {
  const { baseMva, units, ports, regulatedNodes } = network;
  const regulatedBy = new Map(regulatedNodes.flatMap((held, at) => held.units.map((unit) => [unit, at])));
  const fileRows = gen.length;
  units.forEach(({ ports: [port], reactiveRangePu }, unit) => {
    const node = ports[port].from;
    const regulated = regulatedBy.get(unit);
    const consumed = portPower(network, state, port);
    if (unit >= fileRows && regulated === undefined) {
      bus[node][BUS.PD] += consumed.p * baseMva;
      bus[node][BUS.QD] += consumed.q * baseMva;
      return;
    }
    const row = unit < fileRows ? gen[unit] : new Array<number>(GEN.APF + 1).fill(0);
    const produced =
      regulated === undefined ? { p: -consumed.p, q: -consumed.q } : regulatingPower(network, state, regulated, unit);
    if (unit >= fileRows && reactiveRangePu) {
      row[GEN.GEN_BUS] = bus[node][BUS.BUS_I];
      row[GEN.MBASE] = baseMva;
      [row[GEN.QMIN], row[GEN.QMAX]] = [reactiveRangePu.min * baseMva, reactiveRangePu.max * baseMva];
      row[GEN.PMIN] = row[GEN.PMAX] = produced.p * baseMva;
      if (bus[node][BUS.BUS_TYPE] === BUS.PQ) bus[node][BUS.BUS_TYPE] = BUS.PV;
      gen.push(row);
    }
    row[GEN.GEN_STATUS] = state.conditions.unitOn[unit];
    if (!state.conditions.unitOn[unit] || !state.live[node]) return;
    [row[GEN.PG], row[GEN.QG]] = [produced.p * baseMva, produced.q * baseMva];
    if (regulated !== undefined) row[GEN.VG] = bus[node][BUS.VM];
  });
}

function assignments(target: string, value: Value): string[] {
  if (typeof value === 'string' || value.kind !== 'struct') return [`${target} = ${valueText(value)};`];
  return [...value.fields].flatMap(([field, inner]) => assignments(`${target}.${field}`, inner));
}

function valueText(value: Value): string {
  if (typeof value === 'string') return `'${value.replaceAll("'", "''")}'`;
  if (value.kind === 'struct') {
    return `struct(${[...value.fields].map(([field, inner]) => `'${field}', ${valueText(inner)}`).join(', ')})`;
  }
  const cells = isMatrix(value) ? Array.from(cellsOf(value), numberText) : value.items.map(valueText);
  if (isMatrix(value) && cells.length === 1) return cells[0];
  const columns = value.columns || 1;
  const rows = Array.from({ length: cells.length / columns }, (_, row) =>
    cells.slice(row * columns, (row + 1) * columns),
  );
  return tableText(isMatrix(value) ? '[]' : '{}', rows);
}

function tableText([open, close]: string, rows: readonly (readonly string[])[]): string {
  return `${open}\n${rows.map((row) => `\t${row.join('\t')};\n`).join('')}${close}`;
}

function numberText(value: number): string {
  return String(Number(value.toPrecision(14))).replace('Infinity', 'Inf');
}
