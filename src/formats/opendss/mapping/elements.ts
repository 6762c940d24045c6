/** Elements in per unit, with the taps and capacitor banks that drive them. */
import { type Device, type Drive, type Element, GROUND, type RegulatedNode } from '../../../network/model.js';
import { Capacitor } from '../classes/banks.js';
import { RegControl } from '../classes/controls.js';
import { Line } from '../classes/line.js';
import { Source } from '../classes/source.js';
import { Transformer } from '../classes/transformer.js';
import type { Winding } from '../classes/windings.js';
import type { Circuit } from '../script/circuit.js';
import type { Part } from './parts.js';

/** With voltages in kV to ground, this makes Y·kV² the admittance in per unit. */
export const BASE_MVA = 1;
export const KVA_PER_UNIT = 1000 * BASE_MVA;

/** Of a step: a tap that a script has rounded, as 1.0187 for 1.01875, is still on its position. */
const POSITION_TOLERANCE = 0.01;

/** A tap is a control if a RegControl names it, also one that is disabled. */
export function markRegulatedWindings(circuit: Circuit): void {
  for (const control of circuit.all(RegControl)) {
    const winding = control.windingOf('tapwinding');
    const { mintap, maxtap, numtaps } = control.transformer.windings.all[winding];
    if (!(numtaps > 0 && mintap > 0 && maxtap > mintap))
      control.fail('its winding needs numtaps above 0, and maxtap above mintap');
    control.transformer.regulatedWinding ??= winding;
    if (control.transformer.regulatedWinding !== winding)
      control.fail('only one winding of a transformer can be regulated');
  }
}

export function tapStep({ mintap, maxtap, numtaps }: Winding): number {
  return (maxtap - mintap) / numtaps;
}

/** Adds each element's control to `devices`. */
export function elementsOf(parts: readonly Part[], nodeKv: readonly number[], devices: Device[]): Element[] {
  const gangs = parallelRegulators(parts);
  return parts.map((part) => {
    const { object, kind, ends, inService } = part;
    const kv = part.nodes.map((node) => (node === GROUND ? 0 : nodeKv[node]));
    const admittance = part.admittance.map((matrix) => {
      const [re, im]: number[][] = [[], []];
      for (let i = 0; i < kv.length; i++) {
        for (let j = 0; j < kv.length; j++) {
          re.push(matrix[i][j].re * ((kv[i] * kv[j]) / BASE_MVA));
          im.push(matrix[i][j].im * ((kv[i] * kv[j]) / BASE_MVA));
        }
      }
      return { re, im };
    });
    const control = admittance.length > 1 ? controlOf(part, gangs.get(part)) : undefined;
    const drive = control && { ...control.drive, device: devices.push(control.device) - 1 };
    const lengthKm = kind === 'line' && object instanceof Line ? object.lengthKm : undefined;
    const countsAsLoss = kind !== 'source' && !object.isShunt;
    return { kind, name: object.name, ends, admittance, inService, countsAsLoss, drive, lengthKm };
  });
}

function controlOf(
  { object }: Part,
  gang: string | undefined,
): { device: Device; drive: Omit<Drive, 'device'> } | undefined {
  if (object instanceof Capacitor) {
    const initial = object.isOpenAt(0) || object.isOpenAt(1) ? 0 : object.stepsClosed;
    const point = `capacitor/${object.name}/steps`;
    const device = { point, group: 'capacitors', min: 0, max: object.stepCount, initial, controlled: true } as const;
    return { device, drive: { offset: 0, slope: 1, exponent: 1 } };
  }
  if (!(object instanceof Transformer) || object.regulatedWinding === undefined) return undefined;
  const winding = object.windings.all[object.regulatedWinding];
  const step = tapStep(winding);
  const position = (winding.tap - 1) / step;
  const isWhole = Math.abs(position - Math.round(position)) <= POSITION_TOLERANCE;
  if (!isWhole) object.warn(`its tap, ${winding.tap}, lies between two positions`);
  const device: Device = {
    point: `tap/${object.name}/position`,
    group: 'taps',
    min: Math.ceil((winding.mintap - 1) / step - POSITION_TOLERANCE) || 0,
    max: Math.floor((winding.maxtap - 1) / step + POSITION_TOLERANCE),
    initial: isWhole ? Math.round(position) || 0 : position,
    controlled: true,
    ...(gang && { gang: { id: gang, direction: 1 } }),
  };
  return { device, drive: { offset: 1, slope: step, exponent: -1 } };
}

/** Like regulators between the same nodes move together, lest reactive power circulate. Each gets its group's name. */
function parallelRegulators(parts: readonly Part[]): Map<Part, string> {
  const groups = new Map<string, Part[]>();
  for (const part of parts) {
    const { object, ends } = part;
    if (!(object instanceof Transformer) || object.regulatedWinding === undefined) continue;
    const { mintap, maxtap, numtaps } = object.windings.all[object.regulatedWinding];
    const key = [ends[object.regulatedWinding], ends.map(String).sort(), mintap, maxtap, numtaps].join(' ');
    groups.set(key, [...(groups.get(key) ?? []), part]);
  }
  const parallel = [...groups.values()].filter((group) => group.length > 1);
  return new Map(parallel.flatMap((group) => group.map((part) => [part, `tap/${group[0].object.name}`])));
}

export function sourceNodesOf(parts: readonly Part[]): RegulatedNode[] {
  return parts.flatMap(({ object, ends }) =>
    object instanceof Source
      ? ends[0].map((node, phase) => ({
          node,
          units: [],
          devices: [],
          vmPu: object.given.pu,
          slackAngleRad: object.angleRad(phase),
        }))
      : [],
  );
}
