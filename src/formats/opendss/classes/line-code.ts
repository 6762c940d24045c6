import { complex, fromSequences, invert, type Matrix, mapMatrix, reduce, size } from '../physics/complex.js';
import type { LineConstants } from '../physics/line-constants.js';
import type { Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { LENGTH_UNITS, type LengthUnit } from './length.js';
import { DssObject, MAX_CONDUCTORS } from './object.js';

/** Ohms and nanofarads for each unit of length; the defaults are for 1000 ft. */
export const SEQUENCE_DEFAULTS = { r1: 0.058, x1: 0.1206, r0: 0.1784, x0: 0.4047, c1: 3.4, c0: 1.6 };

/** The earth return, which matters only away from the frequency that the impedances are for. */
export const EARTH_DEFAULTS = { rg: 0.01805, xg: 0.155081, rho: 100 };

export function siemensPerNanofarad(frequencyHz: number): number {
  return 2e-9 * Math.PI * frequencyHz;
}

export function sequenceConstants(
  phases: number,
  values: typeof SEQUENCE_DEFAULTS,
  frequencyHz: number,
): LineConstants {
  const { r1, x1, r0, x0, c1, c0 } = values;
  const siemens = siemensPerNanofarad(frequencyHz);
  return {
    impedance: fromSequences(phases, complex(r0, x0), complex(r1, x1)),
    shunt: fromSequences(phases, complex(0, siemens * c0), complex(0, siemens * c1)),
  };
}

/** Lays an `rmatrix`, `xmatrix` or `cmatrix` over a line's constants. */
export function withMatrix(
  constants: LineConstants,
  property: string,
  value: Value,
  frequencyHz: number,
): LineConstants {
  const { impedance, shunt } = constants;
  const given = value.matrix(impedance.length);
  if (property === 'cmatrix') {
    return {
      impedance,
      shunt: mapMatrix(shunt, (_, i, j) => complex(0, siemensPerNanofarad(frequencyHz) * given[i][j])),
    };
  }
  const part = property === 'rmatrix' ? 're' : 'im';
  return { impedance: mapMatrix(impedance, (z, i, j) => ({ ...z, [part]: given[i][j] })), shunt };
}

export class LineCode extends DssObject {
  static readonly className = 'linecode';
  static readonly properties = new Vocabulary(`nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq
    normamps emergamps faultrate pctperm repair kron rg xg rho neutral b1 b0 seasons ratings linetype like`);

  readonly given = { ...SEQUENCE_DEFAULTS, ...EARTH_DEFAULTS, basefreq: this.circuit.frequencyHz, neutral: 3 };
  constants = sequenceConstants(3, this.given, this.given.basefreq);
  bySequence = true;
  unit: LengthUnit;

  get phases(): number {
    return this.constants.impedance.length;
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    const { given } = this;
    if (['nphases', 'r1', 'x1', 'r0', 'x0', 'c1', 'b1', 'b0'].includes(property)) this.bySequence = true;
    switch (property) {
      case 'nphases': {
        const phases = value.integer(1, MAX_CONDUCTORS);
        if (phases === this.phases) break;
        this.constants = sequenceConstants(phases, given, given.basefreq);
        given.neutral = phases;
        break;
      }
      case 'b1':
      case 'b0':
        given[property === 'b1' ? 'c1' : 'c0'] = (1e-6 * value.number()) / siemensPerNanofarad(given.basefreq);
        break;
      case 'rmatrix':
      case 'xmatrix':
      case 'cmatrix':
        this.constants = withMatrix(this.constants, property, value, given.basefreq);
        this.bySequence = false;
        break;
      case 'units':
        this.unit = value.choice(LENGTH_UNITS);
        break;
      case 'kron':
        if (value.flag() && !this.bySequence && given.neutral !== 0) this.#eliminateNeutral(value);
        break;
    }
  }

  #eliminateNeutral(value: Value): void {
    const neutral = Math.round(this.given.neutral) - 1;
    if (this.phases < 2 || neutral < 0 || neutral >= this.phases) value.fail('there is no such neutral to eliminate');
    const { impedance, shunt } = this.constants;
    const reducedShunt: Matrix =
      size(shunt[neutral][neutral]) > 0 ? invert(reduce(invert(shunt), neutral)) : reduce(shunt, neutral);
    this.constants = { impedance: reduce(impedance, neutral), shunt: reducedShunt };
    this.given.neutral = 0;
  }

  override copy(other: this): void {
    super.copy(other);
    this.constants = other.constants;
    if (other.unit !== this.unit) this.warnOfLike(other, 'units');
    if (!other.bySequence) this.warnOfLike(other, 'matrices, unless the same command gives one');
  }

  override finishEdit(): void {
    if (this.bySequence) this.constants = sequenceConstants(this.phases, this.given, this.given.basefreq);
  }
}
