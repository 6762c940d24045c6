/** Capacitor and Reactor: banks in wye or delta on one bus, or in series between two. */
import {
  add,
  type Complex,
  complex,
  fromSequences,
  invert,
  type Matrix,
  mapMatrix,
  matrixOf,
  type Pair,
  reciprocal,
  scale,
  stamp,
  twoEnded,
  ZERO,
} from '../physics/complex.js';
import type { Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { type Connection, IS_DELTA, phaseKv } from './object.js';
import { PassiveElement } from './passive.js';
import { complexOf } from './source.js';

const MAX_STEPS = 1000;

/** The share of a step that earths the neutral of a floating wye, which else has no voltage while the bank is off. */
const NEUTRAL_LEAK = 1e-7;

abstract class Bank extends PassiveElement {
  abstract override readonly given: { kv: number };
  isDelta = false;

  get terminals(): number {
    return this.isDelta ? 1 : 2;
  }

  override get conductors(): number {
    return this.isDelta && this.phases < 3 ? this.phases + 1 : this.phases;
  }

  override get isShunt(): boolean {
    return this.isDelta || this.connection(0).bus === this.connection(1).bus;
  }

  protected override defaultBus(terminal: number): Connection {
    return terminal === 0 ? super.defaultBus(terminal) : this.earthAtFirstBus();
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'conn') this.isDelta = value.choice(IS_DELTA);
    // OpenDSS forgets a second terminal on the same bus when the first is named anew.
    if (property === 'bus1' && this.isShunt) this.buses[1] = undefined;
  }

  override copy(other: this): void {
    super.copy(other);
    this.phases = other.phases;
    this.isDelta = other.isDelta;
    this.baseFrequencyHz = other.baseFrequencyHz;
  }

  /** The reactance of each leg, for a bank of `kvar` in all. */
  protected legOhms(kvar: number): number {
    return (1000 * (this.isDelta ? this.given.kv : phaseKv(this.given.kv, this.phases)) ** 2 * this.phases) / kvar;
  }

  protected withLegs(y: Complex): Matrix {
    const matrix = matrixOf(this.terminals * this.conductors);
    for (let k = 0; k < this.phases; k++)
      stamp(matrix, y, [k, this.isDelta ? (k + 1) % this.conductors : k + this.phases]);
    return matrix;
  }

  protected squareMatrix(rows: number[][] | undefined, property: string): number[][] {
    if (this.isDelta) this.fail(`${property} cannot be used with conn=delta`);
    return rows?.length === this.phases ? rows : this.fail(`it needs ${property} for its ${this.phases} phases`);
  }
}

export class Capacitor extends Bank {
  static readonly className = 'capacitor';
  static readonly properties = new Vocabulary(`bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states
    normamps emergamps faultrate pctperm repair basefreq enabled like`);

  readonly kind = 'capacitor';
  readonly given = { kv: 12.47 };
  /** A value for each step. */
  #steps = { kvar: [1200], cuf: [0], r: [0], xl: [0], harm: [0], states: [1] };
  #givenAs = 'kvar';
  #microfarads: number[][] | undefined;

  get stepCount(): number {
    return this.#steps.states.length;
  }

  get stepsClosed(): number {
    return this.#steps.states.filter((state) => state === 1).length;
  }

  get totalKvar(): number {
    return this.#givenAs === 'kvar' ? this.stepCount * this.#steps.kvar[0] : 0;
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'kvar' || property === 'cuf' || property === 'cmatrix') this.#givenAs = property;
    if (property === 'cmatrix') this.#microfarads = value.matrix(this.phases);
    else if (property === 'numsteps') this.#divide(value.integer(1, MAX_STEPS));
    else if (property in this.#steps) {
      const given = value.numbers();
      this.#steps = { ...this.#steps, [property]: this.#steps.states.map((_, step) => given[step] ?? 0) };
      if (property === 'xl') this.#steps.harm = this.#steps.harm.map(() => 0);
    }
  }

  /** As a CapControl leaves it, which opens the bank's switch with the last step. */
  switchTo(steps: number): void {
    this.#steps = { ...this.#steps, states: this.#steps.states.map((_, step) => Number(step < steps)) };
    this.operate(0, steps === 0);
  }

  /** A bank of one step is shared among the new steps. */
  #divide(count: number): void {
    const share = this.stepCount === 1 && this.#givenAs === 'kvar' ? 1 / count : 1;
    const spread = (values: number[], factor = 1): number[] =>
      Array.from({ length: count }, (_, step) => factor * (values[step] ?? values[0]));
    const { kvar, cuf, r, xl, harm, states } = this.#steps;
    this.#steps = {
      kvar: spread(kvar, share),
      cuf: spread(cuf),
      r: spread(r, 1 / share),
      xl: spread(xl, 1 / share),
      harm: spread(harm),
      states: spread(this.stepCount === 1 ? [1] : states),
    };
  }

  override copy(other: this): void {
    super.copy(other);
    this.#steps = { ...other.#steps };
    this.#givenAs = other.#givenAs;
    this.#microfarads = other.#microfarads;
  }

  override ties(): Pair[] {
    return this.isShunt ? [] : super.ties();
  }

  /** On one bus, t is the number of steps that are closed. A series capacitor is no control. */
  admittance(): Matrix[] {
    const step = this.#stepAdmittance();
    if (!this.isShunt) return [mapMatrix(step, (y) => scale(y, this.stepsClosed))];
    return [mapMatrix(step, (y, i, j) => (i === j && i >= this.conductors ? scale(y, NEUTRAL_LEAK) : ZERO)), step];
  }

  #stepAdmittance(): Matrix {
    const { kvar, cuf, r, xl, harm } = this.#steps;
    const isUneven = (values: number[]): boolean => values.some((value) => value !== values[0]);
    const siemensPerMicrofarad = 2e-6 * Math.PI * this.circuit.frequencyHz;
    if ([r, xl, harm, this.#givenAs === 'cuf' ? cuf : []].some(isUneven)) this.fail('unequal steps are not supported');
    if (this.#givenAs === 'kvar' && isUneven(kvar))
      this.warn(`as in OpenDSS, every step has the first one's ${kvar[0]} kvar`);
    if ((r[0] || xl[0] || harm[0]) && (this.isDelta || this.#givenAs === 'cmatrix')) {
      this.fail('a series reactor is not supported with conn=delta or cmatrix');
    }
    if (this.#givenAs === 'cmatrix') {
      const microfarads = this.squareMatrix(this.#microfarads, 'cmatrix');
      return twoEnded(matrixOf(this.phases, (i, j) => complex(0, siemensPerMicrofarad * microfarads[i][j])));
    }
    const ratio = this.frequencyRatio;
    const siemens = this.#givenAs === 'cuf' ? siemensPerMicrofarad * cuf[0] : ratio / this.legOhms(kvar[0]);
    if (siemens === 0) return this.withLegs(ZERO);
    const reactorOhms = harm[0] === 0 ? xl[0] : ratio / siemens / harm[0] ** 2;
    return this.withLegs(reciprocal(complex(r[0] || Math.abs(reactorOhms) / 1000, ratio * reactorOhms - 1 / siemens)));
  }
}

const REACTOR_FORMS: Readonly<Record<string, string>> = {
  kvar: 'kvar',
  x: 'ohms',
  z: 'ohms',
  lmh: 'ohms',
  rmatrix: 'matrix',
  xmatrix: 'matrix',
  z1: 'sequence',
};

export class Reactor extends Bank {
  static readonly className = 'reactor';
  static readonly properties = new Vocabulary(`bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z
    rcurve lcurve lmh normamps emergamps faultrate pctperm repair basefreq enabled like`);

  readonly kind = 'reactor';
  readonly given = { kv: 12.47, kvar: 100, r: 0, x: 0, rp: 0, parallel: false };
  #givenAs = 'kvar';
  #matrices: Partial<Record<string, number[][]>> = {};
  #sequences: Partial<Record<string, Complex>> = {};

  override set(property: string, value: Value): void {
    super.set(property, value);
    this.#givenAs = REACTOR_FORMS[property] ?? this.#givenAs;
    if (property === 'z') ({ re: this.given.r, im: this.given.x } = complexOf(value));
    else if (property === 'lmh') this.given.x = 2e-3 * Math.PI * this.baseFrequencyHz * value.number();
    else if (property.endsWith('matrix')) this.#matrices[property] = value.matrix(this.phases);
    else if (property.startsWith('z')) this.#sequences[property] = complexOf(value);
    else if (property.endsWith('curve')) value.refuse();
  }

  override copy(other: this): void {
    super.copy(other);
    this.#givenAs = other.#givenAs;
    this.#matrices = { ...other.#matrices };
    this.#sequences = { ...other.#sequences };
  }

  admittance(): Matrix[] {
    const { kvar, r, x, rp } = this.given;
    if (this.#givenAs === 'matrix') return [twoEnded(this.#fromMatrices())];
    if (this.#givenAs === 'sequence') return [twoEnded(this.#fromSequences())];
    const series = complex(r, this.frequencyRatio * (this.#givenAs === 'kvar' ? this.legOhms(kvar) : x));
    return [this.withLegs(add(reciprocal(series), complex(rp === 0 ? 0 : 1 / rp)))];
  }

  #fromMatrices(): Matrix {
    const [r, x] = ['rmatrix', 'xmatrix'].map((property) => this.squareMatrix(this.#matrices[property], property));
    const inverseOf = (re: number, im: number): Matrix =>
      invert(matrixOf(this.phases, (i, j) => complex(re * r[i][j], im * this.frequencyRatio * x[i][j])));
    if (!this.given.parallel) return inverseOf(1, 1);
    const conductance = inverseOf(1, 0);
    return mapMatrix(inverseOf(0, 1), (y, i, j) => add(y, conductance[i][j]));
  }

  #fromSequences(): Matrix {
    if (this.phases !== 3 || this.isDelta) this.fail('z1 is supported for three phases in wye or in series only');
    const { z1 = ZERO, z0 = z1, z2 = z1 } = this.#sequences;
    return invert(mapMatrix(fromSequences(3, z0, z1, z2), (z) => complex(z.re, z.im * this.frequencyRatio)));
  }
}
