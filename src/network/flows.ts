/** Quantities that follow from an operating point, for reports and checks. All are per unit. */
import { type Drive, GROUND, type Network, type Unit, type VoltageLimit } from './model.js';
import type { OperatingPoint } from './operating-point.js';
import { responseAt } from './voltage-response.js';

export interface Complex {
  readonly re: number;
  readonly im: number;
}

export interface Power {
  readonly p: number;
  readonly q: number;
}

export function voltageAcross(voltages: Float64Array, from: number, to: number = GROUND): Complex {
  const part = (node: number, offset: number): number => (node === GROUND ? 0 : voltages[2 * node + offset]);
  return { re: part(from, 0) - part(to, 0), im: part(from, 1) - part(to, 1) };
}

export function magnitude({ re, im }: Complex): number {
  return Math.sqrt(re * re + im * im);
}

/** The voltage that a limit bounds, in the limit's own per unit. */
export function limitedVoltage(limit: VoltageLimit, voltages: Float64Array): number {
  return magnitude(voltageAcross(voltages, limit.from, limit.to)) / limit.nominalPu;
}

export function driveAt({ offset, slope, exponent }: Drive, setting: number): number {
  const base = offset + slope * setting;
  return exponent === 1 ? base : 1 / base;
}

/** The current into an element at one conductor of one end. */
export function elementCurrent(
  network: Network,
  state: OperatingPoint,
  index: number,
  end: number,
  conductor: number,
): Complex {
  if (!state.conditions.elementOn[index]) return { re: 0, im: 0 };
  const { ends, admittance, drive } = network.elements[index];
  const nodes = ends.flat();
  const row = (ends.slice(0, end).flat().length + conductor) * nodes.length;
  const t = drive ? driveAt(drive, state.conditions.settings[drive.device]) : 0;
  let re = 0;
  let im = 0;
  nodes.forEach((node, column) => {
    const g = admittance.reduceRight((sum, part) => sum * t + part.re[row + column], 0);
    const b = admittance.reduceRight((sum, part) => sum * t + part.im[row + column], 0);
    const v = voltageAcross(state.voltages, node);
    re += g * v.re - b * v.im;
    im += g * v.im + b * v.re;
  });
  return { re, im };
}

/** The power into an element at one conductor of one end. */
export function elementPower(
  network: Network,
  state: OperatingPoint,
  index: number,
  end: number,
  conductor: number,
): Power {
  const v = voltageAcross(state.voltages, network.elements[index].ends[end][conductor]);
  const i = elementCurrent(network, state, index, end, conductor);
  return { p: v.re * i.re + v.im * i.im, q: v.im * i.re - v.re * i.im };
}

/** The reactive power, in Mvar, that a unit's rating leaves beside the active power that it now has. */
export function reactiveHeadroomMvar(network: Network, unit: Unit, portP: Float64Array): number {
  if (unit.ratingPu === undefined) return Infinity;
  const p = unit.ports.reduce((sum, port) => sum + portP[port], 0);
  if (Math.abs(p) < (unit.reactiveFromPu ?? 0)) return 0;
  return Math.sqrt(Math.max(0, unit.ratingPu ** 2 - p * p)) * network.baseMva;
}

/** The power that a port consumes at its present voltage. A regulating unit's own part is in `regulatingPower`. */
export function portPower(network: Network, state: OperatingPoint, index: number): Power {
  const port = network.ports[index];
  const unit = network.units[port.unit];
  const { unitOn, portP, portQ, settings } = state.conditions;
  const isLive = (node: number): boolean => node === GROUND || state.live[node] === 1;
  if (!unitOn[port.unit] || !isLive(port.from) || !isLive(port.to)) return { p: 0, q: 0 };
  let q = portQ[index];
  if (unit.reactiveDevice !== undefined) {
    const headroom = reactiveHeadroomMvar(network, unit, portP);
    const producedMvar = Math.max(-headroom, Math.min(headroom, settings[unit.reactiveDevice]));
    q = -producedMvar / network.baseMva / unit.ports.length;
  }
  const share = responseAt(
    unit.response,
    magnitude(voltageAcross(state.voltages, port.from, port.to)) / port.nominalPu,
  );
  return { p: portP[index] * share.p, q: q * share.q };
}

/**
 * The power that one of a regulated node's generators produces. As in MATPOWER, the first in service takes the
 * slack, and all stand at the same fraction of their reactive ranges. Unlimited units take what the others cannot.
 */
export function regulatingPower(network: Network, state: OperatingPoint, regulated: number, unit: number): Power {
  const { node, units } = network.regulatedNodes[regulated];
  const running = units.filter((index) => state.conditions.unitOn[index]);
  if (!state.live[node] || !running.includes(unit)) return { p: 0, q: 0 };
  const scheduled = -portPower(network, state, network.units[unit].ports[0]).p;
  const total = state.regulatedQ[regulated];
  const ranges = running.map((index) => network.units[index].reactiveRangePu ?? { min: -Infinity, max: Infinity });
  const finiteSize = (limit: number): number => (Number.isFinite(limit) ? Math.abs(limit) : 0);
  const proxy = ranges.reduce((sum, { min, max }) => sum + finiteSize(min) + finiteSize(max), Math.abs(total));
  const bounded = ranges.map(({ min, max }) => ({ min: Math.max(min, -proxy), max: Math.min(max, proxy) }));
  const least = bounded.reduce((sum, { min }) => sum + min, 0);
  const span = bounded.reduce((sum, { min, max }) => sum + max - min, 0);
  const own = bounded[running.indexOf(unit)];
  const share = span > 0 ? (own.max - own.min) / span : 1 / running.length;
  return { p: scheduled + (running[0] === unit ? state.slackP[regulated] : 0), q: own.min + share * (total - least) };
}
