/** How OpenDSS's loads and generators follow their voltage, inside their band and outside it. */
import {
  type PowerTerm,
  type ResponseSegment,
  type VoltageResponse,
  zipTerms,
} from '../../../network/voltage-response.js';

export interface LoadModel {
  readonly model: number;
  readonly vlowpu: number;
  readonly vminpu: number;
  readonly vmaxpu: number;
  readonly cvrwatts: number;
  readonly cvrvars: number;
  /** Z, I and P of the active power, those of the reactive power, and the voltage below which it drops out. */
  readonly zipv: readonly number[];
}

type Terms = readonly PowerTerm[];

function power(exponent: number, coefficient = 1): Terms {
  return [{ coefficient, exponent }];
}

/** The impedance that draws the nominal power at the voltage `v`. */
function impedanceAt(v: number): Terms {
  return power(2, v === 0 ? 1 : 1 / v ** 2);
}

function segment(upToPu: number, p: Terms, q: Terms = p): ResponseSegment {
  return { upToPu, p, q };
}

/** Leaves out the segments that earlier ones cover. */
function rising(segments: readonly ResponseSegment[]): VoltageResponse {
  return segments.filter(({ upToPu }, k) => upToPu > 0 && segments.slice(0, k).every((lower) => upToPu > lower.upToPu));
}

export function loadResponse({ model, vlowpu, vminpu, vmaxpu, cvrwatts, cvrvars, zipv }: LoadModel): VoltageResponse {
  if (model === 2) return [segment(Infinity, power(2))];
  const lowest = segment(vlowpu, power(2));
  if (model === 6 || model === 7) {
    const within = segment(vmaxpu, power(0), power(model === 6 ? 0 : 2));
    const outside = (upToPu: number, edge: number): ResponseSegment => segment(upToPu, impedanceAt(edge), power(2));
    return rising([lowest, outside(vminpu, vminpu), within, outside(Infinity, vmaxpu)]);
  }
  const ofModel = model === 5 ? [0, 1, 0] : [0, 0, 1];
  const shares = model === 8 ? [zipv.slice(0, 3), zipv.slice(3, 6)] : [ofModel, ofModel];
  // Below the band the current falls along a line, to that of the nominal impedance at vlowpu.
  const below = shares.map(([z, i, p]) => {
    const slope = (i + p / vminpu - (i + p) * vlowpu) / (vminpu - vlowpu);
    return zipTerms({ z: z + slope, i: (i + p - slope) * vlowpu, p: 0 });
  });
  const above = shares.map(([z, i, p]) => power(2, z + i / vmaxpu + p / vmaxpu ** 2));
  let within: Terms[] = shares.map(([z, i, p]) => zipTerms({ z, i, p }));
  if (model === 3) within = [power(0), power(2)];
  if (model === 4) within = [power(cvrwatts), power(cvrvars)];
  return rising([
    lowest,
    segment(model === 8 ? zipv[6] : 0, []),
    segment(vminpu, below[0], below[1]),
    segment(vmaxpu, within[0], within[1]),
    segment(Infinity, above[0], above[1]),
  ]);
}

export interface SourceModel {
  readonly kind: 'power' | 'impedance' | 'fixed-q' | 'fixed-reactance' | 'current-limited';
  readonly vminpu: number;
  readonly vmaxpu: number;
  /** Scales the impedance. OpenDSS divides a delta's by 3, even where it has one phase. */
  readonly impedanceShare: number;
}

export function generationResponse({ kind, vminpu, vmaxpu, impedanceShare }: SourceModel): VoltageResponse {
  const impedance = (v: number): Terms => impedanceAt(v / Math.sqrt(impedanceShare));
  if (kind === 'impedance') return [segment(Infinity, impedance(1))];
  if (kind === 'current-limited') return rising([segment(vminpu, power(1, 1 / vminpu)), segment(Infinity, power(0))]);
  const outside = (upToPu: number, edge: number): ResponseSegment =>
    segment(upToPu, impedance(edge), impedance(kind === 'power' ? edge : 1));
  const within = segment(vmaxpu, power(0), kind === 'fixed-reactance' ? impedance(1) : power(0));
  return rising([outside(vminpu, vminpu), within, outside(Infinity, vmaxpu)]);
}
