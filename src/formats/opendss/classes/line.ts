import { complex, invert, type Matrix, mapMatrix, scale, twoEnded } from '../physics/complex.js';
import type { LineConstants } from '../physics/line-constants.js';
import type { Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { FOOT, LENGTH_UNITS, type LengthUnit, lengthRatio } from './length.js';
import {
  EARTH_DEFAULTS,
  LineCode,
  SEQUENCE_DEFAULTS,
  sequenceConstants,
  siemensPerNanofarad,
  withMatrix,
} from './line-code.js';
import { constantsOf, EARTH_MODELS, LineGeometry, LineSpacing, type Position, placeWires } from './line-geometry.js';
import { PassiveElement } from './passive.js';

const DEFAULTS = { ...SEQUENCE_DEFAULTS, ...EARTH_DEFAULTS, length: 1, switch: false };
const SWITCH = { r1: 1, x1: 1, r0: 1, x0: 1, c1: 1.1, c0: 1, length: 0.001 };

/** Many lines share a code or a geometry, whose impedance is then inverted once. */
const inverses = new WeakMap<Matrix, Matrix>();

export class Line extends PassiveElement {
  static readonly className = 'line';
  static readonly properties = new Vocabulary(`bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix
    cmatrix switch rg xg rho geometry units spacing wires earthmodel cncables tscables b1 b0 seasons ratings linetype
    normamps emergamps faultrate pctperm repair basefreq enabled like`);

  readonly kind = 'line';
  readonly given = { ...DEFAULTS };
  /** For each unit of length, unless a geometry or a spacing gives them. */
  #constants = this.circuit.shared(`line ${this.baseFrequencyHz}`, () =>
    sequenceConstants(3, this.given, this.baseFrequencyHz),
  );
  #bySequence = true;
  /** The circuit's count of solutions when a sequence value changed. The next solution takes the change in. */
  #changedAt: number | undefined;
  #hasCapacitance = false;
  #hasResistivity = false;
  #unit: LengthUnit;
  /** How many units of its length make the one that its impedances are for. */
  #unitsPerCodeUnit = 1;
  #earthModel = this.circuit.earthModel;
  #code: LineCode | undefined;
  #geometry: LineGeometry | undefined;
  #spacing: Position[] | undefined;

  get terminals(): number {
    return 2;
  }

  /** Undefined where the script names no unit. */
  get lengthKm(): number | undefined {
    if (this.given.switch) return 0;
    const metres = this.#unit ?? this.#code?.unit;
    return metres && (metres * this.given.length) / 1000;
  }

  override set(property: string, value: Value): void {
    if (this.#changedAt !== this.circuit.solutions) this.#takeSequenceChange();
    const { given, phases } = this;
    super.set(property, value);
    if (['c1', 'c0', 'b1', 'b0', 'cmatrix'].includes(property)) this.#hasCapacitance = true;
    if (property === 'b1' || property === 'b0') {
      given[property === 'b1' ? 'c1' : 'c0'] = (1e-6 * value.number()) / siemensPerNanofarad(this.baseFrequencyHz);
    }
    if (/^[rxcb][01]$/.test(property)) {
      this.#useOwnValues();
      this.#bySequence = true;
      this.#changedAt = this.circuit.solutions;
    } else if (property.endsWith('matrix')) {
      if (this.#constants.impedance.length !== this.phases) this.#calculate();
      this.#useOwnValues();
      this.#bySequence = false;
      this.#constants = withMatrix(this.#constants, property, value, this.baseFrequencyHz);
    } else if (property === 'switch' && given.switch) {
      this.#useOwnValues();
      Object.assign(given, SWITCH);
      this.#changedAt = this.circuit.solutions;
    } else if (property === 'phases' && this.phases !== phases) {
      if (!this.#bySequence) value.fail(`its matrices, line code or geometry have ${phases} phases`);
      this.#calculate();
    } else if (property === 'units') {
      const unit = value.choice(LENGTH_UNITS);
      const own = this.#unitsPerCodeUnit * lengthRatio(this.#unit, unit);
      this.#unitsPerCodeUnit = this.#code ? lengthRatio(this.#code.unit, unit) : own;
      this.#unit = unit;
    } else if (property === 'linecode') this.#useCode(this.circuit.named(LineCode, value));
    else this.#setConstruction(property, value);
  }

  #setConstruction(property: string, value: Value): void {
    switch (property) {
      case 'earthmodel':
        this.#earthModel = value.choice(EARTH_MODELS);
        break;
      case 'rho':
        this.#hasResistivity = true;
        break;
      case 'geometry':
        this.#useConstruction();
        this.#geometry = this.circuit.named(LineGeometry, value);
        this.phases = this.#geometry.order || value.fail('it has no conductors; give its nconds and nphases');
        break;
      case 'spacing': {
        const spacing = this.circuit.named(LineSpacing, value);
        this.#useConstruction();
        this.#spacing = spacing.positions();
        this.phases = spacing.given.nphases;
        break;
      }
      case 'wires':
      case 'cncables':
      case 'tscables':
        placeWires(this, this.#spacing ?? value.fail('spacing must come first'), this.phases, property, value);
        break;
    }
    if (this.#geometry && this.#hasResistivity) this.#geometry.resistivityOhmM = this.given.rho;
  }

  #useOwnValues(): void {
    this.#code = this.#geometry = this.#spacing = this.#unit = undefined;
    this.#unitsPerCodeUnit = 1;
  }

  #useConstruction(): void {
    this.#code = this.#geometry = this.#spacing = this.#changedAt = undefined;
    this.#bySequence = false;
  }

  #useCode(code: LineCode): void {
    const { r1, x1, r0, x0, c1, c0, rg, xg, rho, basefreq } = code.given;
    Object.assign(this.given, { rg, xg, rho }, code.bySequence && { r1, x1, r0, x0, c1, c0 });
    this.#code = code;
    this.#geometry = this.#spacing = undefined;
    this.#unitsPerCodeUnit = lengthRatio(code.unit, this.#unit);
    this.#bySequence = code.bySequence;
    this.#constants = code.constants;
    this.baseFrequencyHz = basefreq;
    this.phases = code.phases;
    if (code.bySequence) this.#changedAt = undefined;
    if (code.bySequence && code.phases === 1) this.#calculate();
  }

  /** A single phase has the positive-sequence values alone. */
  #calculate(): void {
    const { given } = this;
    if (this.phases === 1) Object.assign(given, { r0: given.r1, x0: given.x1, c0: given.c1 });
    this.#constants = sequenceConstants(this.phases, given, this.baseFrequencyHz);
    this.#changedAt = undefined;
  }

  #takeSequenceChange(): void {
    if (this.#changedAt === undefined) return;
    // The default capacitances are for 1000 ft.
    const ratio = this.#hasCapacitance ? 1 : lengthRatio(this.#unit, 1000 * FOOT);
    this.given.c1 *= ratio;
    this.given.c0 *= ratio;
    this.#hasCapacitance = true;
    this.#calculate();
  }

  override copy(other: this): void {
    if (other.#changedAt !== this.circuit.solutions) other.#takeSequenceChange();
    this.copyExcept(other, 'rg', 'xg', 'rho', 'switch');
    this.phases = other.phases;
    this.baseFrequencyHz = other.baseFrequencyHz;
    this.#constants = other.#constants;
    this.#bySequence = other.#bySequence;
    this.#hasCapacitance = other.#hasCapacitance;
    if (other.#unitsPerCodeUnit !== 1) this.warnOfLike(other, 'units');
    if (other.#changedAt !== undefined) this.warnOfLike(other, 'sequence values, unless one of them is given again');
    if (other.#geometry || other.#spacing) this.warnOfLike(other, 'geometry or spacing');
  }

  admittance(): Matrix[] {
    this.#takeSequenceChange();
    const constructed = this.#constructed();
    const length = this.given.length * (constructed ? (this.#unit ?? 1) : 1 / this.#unitsPerCodeUnit);
    const { impedance, shunt } = constructed ?? this.#atCircuitFrequency();
    if (impedance.length !== this.phases) this.fail(`it has no impedances for its ${this.phases} phases`);
    const series = inverses.get(impedance) ?? invert(impedance);
    inverses.set(impedance, series);
    return [
      twoEnded(
        mapMatrix(series, (y) => scale(y, 1 / length)),
        mapMatrix(shunt, (y) => scale(y, length / 2)),
      ),
    ];
  }

  #constructed(): LineConstants | undefined {
    if (!this.#spacing) return this.#geometry?.constants(this.#earthModel);
    const resistivityOhmM = this.#hasResistivity ? this.given.rho : EARTH_DEFAULTS.rho;
    const earth = { model: this.#earthModel, resistivityOhmM, frequencyHz: this.circuit.frequencyHz };
    return constantsOf(this, this.#spacing, this.phases, this.phases, earth);
  }

  /** The earth's resistance rises with frequency, and its depth, 658.5·√(ρ/f) metres, falls. */
  #atCircuitFrequency(): LineConstants {
    const ratio = this.frequencyRatio;
    if (ratio === 1) return this.#constants;
    const { rg, xg, rho } = this.given;
    const lessX = (xg * Math.log(ratio)) / 2 / Math.log(658.5 * Math.sqrt(rho / this.baseFrequencyHz));
    return {
      impedance: mapMatrix(this.#constants.impedance, (z) => complex(z.re + rg * (ratio - 1), (z.im - lessX) * ratio)),
      shunt: mapMatrix(this.#constants.shunt, (y) => scale(y, ratio)),
    };
  }
}
