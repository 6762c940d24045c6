/** Branches and their tap changers. */
import type { ComplexMatrix, Device, Element } from '../../network/model.js';
import type { MatpowerCase } from './case.js';

/** What a file does not say about its tap changers. */
export const TAP_STEP = 0.00625;
const LEAST_RATIO = 0.9;
const MOST_RATIO = 1.1;

/** A closed switch is often written as r = x = 0. A reactance this small drops no voltage that anyone can measure. */
const LEAST_IMPEDANCE_PU = 1e-8;

export interface BusLookup {
  /** The index of the bus that a row of `table` names. */
  indexOf(number: number, table: { refuse(row: number, problem: string): never }, row: number): number;
  isIsolated(index: number): boolean;
}

/** One element for each row, in order. Their taps are appended to `devices`. */
export function readBranches({ branch, baseMva }: MatpowerCase, buses: BusLookup, devices: Device[]): Element[] {
  const elements: Element[] = [];
  for (let row = 0; row < branch.rows; row++) {
    const from = buses.indexOf(branch.finite(row, 'F_BUS'), branch, row);
    const to = buses.indexOf(branch.finite(row, 'T_BUS'), branch, row);
    const ratio = branch.finite(row, 'TAP');
    const rating = branch.limit(row, 'RATE_A');
    if (ratio < 0) branch.refuse(row, `has the negative ratio ${ratio}`);
    if (rating < 0) branch.refuse(row, `has the negative rating ${rating}`);
    const whole = piModel(branch, row);
    if (![...whole.re, ...whole.im].every(Number.isFinite))
      branch.refuse(row, 'has values too extreme to compute with');
    elements.push({
      kind: 'branch',
      name: String(row + 1),
      ends: [[from], [to]],
      admittance: ratio === 0 ? [whole] : byPowerOfTap(whole),
      drive: ratio === 0 ? undefined : { device: devices.length, offset: 1, slope: TAP_STEP, exponent: 1 },
      inService: branch.finite(row, 'BR_STATUS') > 0 && !buses.isIsolated(from) && !buses.isIsolated(to),
      countsAsLoss: true,
      ratingPu: rating > 0 && rating < Infinity ? rating / baseMva : undefined,
    });
    if (ratio !== 0) devices.push(tapDevice(row, ratio));
  }
  gangParallelTaps(elements, devices);
  return elements;
}

/** With y = 1/z and the complex ratio n: Y = [(y + jb/2)/|n|², −y/n*; −y/n, y + jb/2]. */
function piModel(branch: MatpowerCase['branch'], row: number): ComplexMatrix {
  const r = branch.finite(row, 'BR_R');
  const written = branch.finite(row, 'BR_X');
  const x = Math.hypot(r, written) < LEAST_IMPEDANCE_PU ? LEAST_IMPEDANCE_PU : written;
  const g = r / (r * r + x * x);
  const b = -x / (r * r + x * x);
  const own = b + branch.finite(row, 'BR_B') / 2;
  const ratio = branch.finite(row, 'TAP') || 1;
  const shift = (branch.finite(row, 'SHIFT') * Math.PI) / 180;
  const [cos, sin] = [Math.cos(shift) / ratio, Math.sin(shift) / ratio];
  return {
    re: [g / ratio ** 2, b * sin - g * cos, -g * cos - b * sin, g],
    im: [own / ratio ** 2, -b * cos - g * sin, g * sin - b * cos, own],
  };
}

/** A tap τ at the from end of a 2×2 admittance scales Y_ff by τ², and Y_ft and Y_tf by τ. */
export function byPowerOfTap({ re, im }: ComplexMatrix): ComplexMatrix[] {
  return [
    { re: [0, 0, 0, re[3]], im: [0, 0, 0, im[3]] },
    { re: [0, re[1], re[2], 0], im: [0, im[1], im[2], 0] },
    { re: [re[0], 0, 0, 0], im: [im[0], 0, 0, 0] },
  ];
}

/** The ratio is the file's divided by τ = 1 + step · position. Its range is widened to hold the file's. */
function tapDevice(row: number, ratio: number): Device {
  const position = (tap: number): number => wholeIfNear((tap - 1) / TAP_STEP);
  return {
    point: `tap/${row + 1}/position`,
    group: 'taps',
    min: position(Math.min(1, ratio / MOST_RATIO)),
    max: position(Math.max(1, ratio / LEAST_RATIO)),
    initial: 0,
    controlled: true,
  };
}

/** So that rounding error does not cost a device its last step. */
export function wholeIfNear(position: number): number {
  return Math.abs(position - Math.round(position)) < 1e-9 ? Math.round(position) + 0 : position;
}

/** Left free, parallel transformers circulate reactive power. One listed the other way round steps the other way. */
export function gangParallelTaps(elements: readonly Element[], devices: Device[]): void {
  const banks = new Map<string, { device: number; from: number }[]>();
  for (const { kind, ends, drive } of elements) {
    if (kind !== 'branch' || !drive) continue;
    const [[from], [to]] = ends;
    const key = `${Math.min(from, to)}-${Math.max(from, to)}`;
    const bank = banks.get(key) ?? [];
    bank.push({ device: drive.device, from });
    banks.set(key, bank);
  }
  for (const bank of banks.values()) {
    const id = devices[bank[0].device].point;
    for (const { device, from } of bank.length > 1 ? bank : []) {
      devices[device] = { ...devices[device], gang: { id, direction: from === bank[0].from ? 1 : -1 } };
    }
  }
}
