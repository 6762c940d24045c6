import {
  type Complex,
  complex,
  fromSequences,
  invert,
  type Matrix,
  mapMatrix,
  scale,
  twoEnded,
} from '../physics/complex.js';
import type { Choices, Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import type { Connection } from './object.js';
import { PassiveElement } from './passive.js';

/** How far each phase is ahead of the one before, in thirds of a turn for three phases. */
const SEQUENCES: Choices<number> = [
  [/^p/, -1, 'positive'],
  [/^n/, 1, 'negative'],
  [/^z/, 0, 'zero'],
];

const IS_IDEAL: Choices<boolean> = [
  [/^t/, false, 'thevenin'],
  [/^i/, true, 'ideal'],
];

export function complexOf(value: Value): Complex {
  const [re = 0, im = 0] = value.numbers();
  return complex(re, im);
}

/** A Vsource: an ideal source behind an impedance. */
export class Source extends PassiveElement {
  static readonly className = 'vsource';
  static readonly properties = new Vocabulary(`bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1
    r1 x1 r0 x0 scantype sequence bus2 z1 z0 z2 puz1 puz0 puz2 basemva yearly daily duty model puzideal spectrum
    basefreq enabled like`);

  readonly kind = 'source';
  readonly given = {
    basekv: 115,
    pu: 1,
    angle: 0,
    frequency: this.baseFrequencyHz,
    basemva: 100,
    mvasc3: 2000,
    mvasc1: 2100,
    isc3: 10_000,
    isc1: 10_540,
    x1r1: 4,
    x0r0: 3,
  };
  /** In ohms, and in per unit, by sequence: 0, 1 and 2. */
  #ohms = [complex(1.9, 5.7), complex(1.65, 6.6), complex(1.65, 6.6)];
  #perUnit: (Complex | undefined)[] = [];
  /** The sequences that `z0` and `z2` gave, which `z1` then leaves alone. */
  #ownSequences = new Set<number>();
  #givenAs: 'mva' | 'amperes' | 'impedance' = 'mva';
  #idealPerUnit = complex(1e-6, 0.001);
  #isIdeal = false;
  #rotation = -1;

  get terminals(): number {
    return 2;
  }

  /** The voltage of each phase at 1 pu. */
  get phaseKv(): number {
    return this.given.basekv / (this.phases === 1 ? 1 : 2 * Math.sin(Math.PI / this.phases));
  }

  angleRad(phase: number): number {
    return ((this.given.angle + (this.#rotation * phase * 360) / this.phases) * Math.PI) / 180;
  }

  protected override defaultBus(terminal: number): Connection {
    if (terminal > 0) return this.earthAtFirstBus();
    return this.name === 'source' ? { bus: 'sourcebus', nodes: [] } : super.defaultBus(terminal);
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'basekv' || property === 'pu') value.positive();
    else if (property.startsWith('mvasc')) this.#givenAs = 'mva';
    else if (property.startsWith('isc')) this.#givenAs = 'amperes';
    else if (property === 'sequence') this.#rotation = value.choice(SEQUENCES);
    else if (property === 'model') this.#isIdeal = value.choice(IS_IDEAL);
    else if (property === 'puzideal') this.#idealPerUnit = complexOf(value);
    else if (/^(r|x|z|puz)[012]$/.test(property))
      this.#setImpedance(property.slice(0, -1), Number(property.at(-1)), value);
  }

  #setImpedance(form: string, sequence: number, value: Value): void {
    const ohms = this.#ohms;
    this.#givenAs = 'impedance';
    if (form === 'puz') this.#perUnit[sequence] = complexOf(value);
    else if (form === 'z') {
      this.#ownSequences.add(sequence);
      const followers = sequence === 1 ? [0, 2].filter((other) => !this.#ownSequences.has(other)) : [];
      for (const each of [sequence, ...followers]) ohms[each] = complexOf(value);
    } else {
      const part = { [form === 'r' ? 're' : 'im']: value.number() };
      for (const each of sequence === 1 ? [1, 2] : [sequence]) ohms[each] = { ...ohms[each], ...part };
    }
  }

  override copy(other: this): void {
    super.copy(other);
    this.phases = other.phases;
    this.#ohms = [...other.#ohms];
    this.#perUnit = [...other.#perUnit];
    this.#ownSequences = new Set(other.#ownSequences);
    this.#givenAs = other.#givenAs;
    this.#idealPerUnit = other.#idealPerUnit;
    this.#isIdeal = other.#isIdeal;
    this.#rotation = other.#rotation;
  }

  /** Each way to state its strength follows the one in use, so that a later edit may change one figure of another. */
  override finishEdit(): void {
    const { given } = this;
    const lineFactor = this.phases === 1 ? 1 : Math.sqrt(3);
    const mvaPerAmpere = [(Math.sqrt(3) * given.basekv) / 1000, (lineFactor * given.basekv) / 1000];
    if (this.#givenAs === 'amperes')
      [given.mvasc3, given.mvasc1] = [given.isc3 * mvaPerAmpere[0], given.isc1 * mvaPerAmpere[1]];
    if (this.#givenAs === 'impedance') this.#findShortCircuitPower();
    else this.#findImpedances();
    [given.isc3, given.isc1] = [given.mvasc3 / mvaPerAmpere[0], given.mvasc1 / mvaPerAmpere[1]];
  }

  #findImpedances(): void {
    const { basekv, mvasc3, mvasc1, x1r1, x0r0 } = this.given;
    const x1 = basekv ** 2 / mvasc3 / Math.sqrt(1 + 1 / x1r1 ** 2);
    const r1 = x1 / x1r1;
    // An earth fault sees |2·Z₁ + Z₀| = 3·kV² / MVAsc1, which is quadratic in R₀.
    const a = 1 + x0r0 ** 2;
    const b = 4 * (r1 + x1 * x0r0);
    const c = 4 * (r1 * r1 + x1 * x1) - ((3 * basekv ** 2) / mvasc1) ** 2;
    const r0 = (Math.sqrt(b * b - 4 * a * c) - b) / (2 * a);
    this.#ohms = [complex(r0, r0 * x0r0), complex(r1, x1), complex(r1, x1)];
  }

  #findShortCircuitPower(): void {
    const { given } = this;
    const positive = this.#perUnit[1];
    if (positive) this.#ohms = [0, 1, 2].map((k) => scale(this.#perUnit[k] ?? positive, this.#baseOhms));
    if (this.phases === 1) this.#ohms.fill(this.#ohms[1]);
    const [z0, z1] = this.#ohms;
    given.mvasc3 = given.basekv ** 2 / Math.hypot(z1.re, z1.im);
    given.mvasc1 = (3 * given.basekv ** 2) / Math.hypot(2 * z1.re + z0.re, 2 * z1.im + z0.im);
  }

  get #baseOhms(): number {
    return this.given.basekv ** 2 / this.given.basemva;
  }

  admittance(): Matrix[] {
    if (Math.abs(this.given.frequency - this.circuit.frequencyHz) > 1e-3) {
      this.fail(
        `its frequency is not the circuit's, ${this.circuit.frequencyHz} Hz; set DefaultBaseFrequency before the circuit`,
      );
    }
    const ideal = scale(this.#idealPerUnit, this.#baseOhms);
    const [z0, z1, z2] = this.#isIdeal ? [ideal, ideal, ideal] : this.#ohms;
    const impedance = fromSequences(this.phases, z0, z1, z1.re === z2.re && z1.im === z2.im ? z1 : z2);
    return [twoEnded(invert(mapMatrix(impedance, (z) => complex(z.re, z.im * this.frequencyRatio))))];
  }
}
