/** Transformer and XfmrCode. */
import {
  add,
  complex,
  invert,
  type Matrix,
  matrixOf,
  type Pair,
  reciprocal,
  scale,
  stamp,
  subtract,
  ZERO,
} from '../physics/complex.js';
import type { Choices, Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { connectionOf, DssObject, MAX_CONDUCTORS, phaseKv } from './object.js';
import { PassiveElement } from './passive.js';
import { DEFAULT_REACTANCES, Windings } from './windings.js';

const CORE = { '%noloadloss': 0, '%imag': 0, ppm_antifloat: 1 };

const LEADS: Choices<boolean> = [
  [/^(la|a)/, false, 'lag'],
  [/^(le|e)/, true, 'lead'],
];

/** A neutral with no impedance to the ground. */
const SOLID_SIEMENS = 1e6;

/** `like=` leaves out the magnetising current, and the reactance against floating, which is too small to warn of. */
function copyCore(copy: Transformer | TransformerCode, other: Transformer | TransformerCode): void {
  const { ppm_antifloat } = copy.given;
  copy.copyExcept(other, '%imag');
  copy.given.ppm_antifloat = ppm_antifloat;
}

export class TransformerCode extends DssObject {
  static readonly className = 'xfmrcode';
  static readonly properties = new Vocabulary(`phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps
    xhl xht xlt xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva maxtap mintap numtaps %imag
    ppm_antifloat %rs x12 x13 x23 rdcohms seasons ratings like`);

  readonly given = { ...CORE };
  readonly windings = new Windings(0);
  phases = 3;

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'phases') this.phases = value.integer(1, MAX_CONDUCTORS);
    this.windings.set(property, value);
  }

  override copy(other: this): void {
    copyCore(this, other);
    this.phases = other.phases;
    this.windings.copy(other.windings);
  }

  override finishEdit(): void {
    this.windings.finishEdit();
  }
}

export class Transformer extends PassiveElement {
  static readonly className = 'transformer';
  static readonly properties = new Vocabulary(`phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs
    kvas taps xhl xht xlt xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva sub maxtap mintap
    numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst x12 x13 x23 leadlag wdgcurrents core rdcohms seasons
    ratings normamps emergamps faultrate pctperm repair basefreq enabled like`);

  readonly kind = 'transformer';
  readonly given = { ...CORE, xrconst: false };
  readonly windings = new Windings(DEFAULT_REACTANCES[0]);
  /** The winding whose tap is a control, because a RegControl moves it. */
  regulatedWinding: number | undefined;
  #lowSideLeads = false;

  get terminals(): number {
    return this.windings.all.length;
  }

  override get conductors(): number {
    return this.phases + 1;
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    const { windings, buses } = this;
    if (property === 'bus') buses[windings.active] = connectionOf(value);
    else if (property === 'buses') windings.forEachItem(value, (bus, k) => (buses[k] = connectionOf(bus)));
    else if (property === 'leadlag') this.#lowSideLeads = value.choice(LEADS);
    else if (property === 'xfmrcode') {
      const code = this.circuit.named(TransformerCode, value);
      Object.assign(this.given, code.given);
      this.phases = code.phases;
      windings.copy(code.windings);
    } else windings.set(property, value);
  }

  override copy(other: this): void {
    copyCore(this, other);
    this.phases = other.phases;
    this.baseFrequencyHz = other.baseFrequencyHz;
    this.windings.copy(other.windings);
    if (other.#lowSideLeads !== this.#lowSideLeads) this.warnOfLike(other, 'leadlag');
  }

  override finishEdit(): void {
    this.windings.finishEdit();
  }

  /** The rated voltage across one phase of a winding. */
  windingVolts(winding: number): number {
    const { kv, isDelta } = this.windings.all[winding];
    return 1000 * (isDelta ? kv : phaseKv(kv, this.phases));
  }

  /** The two conductors, of its own terminal, across which one phase of a winding lies. */
  across(winding: number, phase: number): Pair {
    const { phases } = this;
    if (phases === 1 || !this.windings.all[winding].isDelta) return [phase, phases];
    // Two phases in delta are an open delta, on three conductors.
    const corners = Math.max(3, phases);
    return [phase, (phase + this.#deltaDirection() + corners) % corners];
  }

  /** Which way round a delta goes, so that the low side of a delta-wye bank lags by 30°, or leads. */
  #deltaDirection(): number {
    const [first, second] = this.windings.all;
    if (first.isDelta === second.isDelta) return 1;
    return (first.kv >= second.kv ? first : second).isDelta === this.#lowSideLeads ? 1 : -1;
  }

  #coil(winding: number, phase: number): Pair {
    const [from, to] = this.across(winding, phase);
    return [winding * this.conductors + from, winding * this.conductors + to];
  }

  override ties(): Pair[] {
    return this.windings.all.flatMap((_, winding) =>
      Array.from({ length: this.phases }, (_, k) => this.#coil(winding, k)),
    );
  }

  /** With a regulated winding, t is the reciprocal of its tap. */
  admittance(): Matrix[] {
    const { all } = this.windings;
    const parts = Array.from({ length: this.regulatedWinding === undefined ? 1 : 3 }, () =>
      matrixOf(all.length * this.conductors),
    );
    const isRegulated = (winding: number): number => Number(winding === this.regulatedWinding);
    const volts = all.map(({ tap }, k) => this.windingVolts(k) * (isRegulated(k) ? 1 : tap));
    const phaseVa = (1000 * all[0].kva) / this.phases;
    this.#perUnitAdmittance().forEach((row, i) => {
      row.forEach((perUnit, j) => {
        const y = scale(perUnit, phaseVa / volts[i] / volts[j]);
        const part = parts[isRegulated(i) + isRegulated(j)];
        for (let phase = 0; phase < this.phases; phase++) stamp(part, y, this.#coil(i, phase), this.#coil(j, phase));
      });
      this.#earthWinding(parts[0], i, phaseVa);
    });
    return parts;
  }

  /** Between the windings of one phase, on the first winding's rating. The core hangs on the second winding. */
  #perUnitAdmittance(): Matrix {
    const { all, reactances } = this.windings;
    const ratio = this.frequencyRatio;
    const shortCircuit = matrixOf(all.length);
    let pair = 0;
    for (let i = 0; i < all.length; i++) {
      for (let j = i + 1; j < all.length; j++) {
        const resistance = (all[i]['%r'] + all[j]['%r']) * (this.given.xrconst ? ratio : 1);
        shortCircuit[i][j] = shortCircuit[j][i] = complex(resistance / 100, (ratio * reactances[pair++]) / 100);
      }
    }
    // With the first winding as the reference, Zᵢⱼ = (z₁ᵢ + z₁ⱼ − zᵢⱼ) / 2.
    const [fromFirst] = shortCircuit;
    const others = invert(
      matrixOf(all.length - 1, (i, j) =>
        scale(subtract(add(fromFirst[i + 1], fromFirst[j + 1]), shortCircuit[i + 1][j + 1]), 1 / 2),
      ),
    );
    const sums = others.map((row) => scale(row.reduce(add, ZERO), -1));
    const y = [[scale(sums.reduce(add, ZERO), -1), ...sums], ...others.map((row, i) => [sums[i], ...row])];
    y[1][1] = add(y[1][1], complex(this.given['%noloadloss'] / 100, -this.given['%imag'] / 100 / ratio));
    return y;
  }

  /** The neutral's impedance, and the very large reactance with which OpenDSS keeps a winding from floating. */
  #earthWinding(matrix: Matrix, winding: number, phaseVa: number): void {
    const { isDelta, rneut, xneut } = this.windings.all[winding];
    const antifloat = complex(0, (-1e-6 * this.given.ppm_antifloat * phaseVa) / this.windingVolts(winding) ** 2 / 2);
    for (let phase = 0; phase < this.phases; phase++) {
      for (const k of this.#coil(winding, phase)) matrix[k][k] = add(matrix[k][k], antifloat);
    }
    if (isDelta) return;
    const earthing =
      rneut === 0 && xneut === 0 ? complex(SOLID_SIEMENS) : reciprocal(complex(rneut, xneut * this.frequencyRatio));
    const neutral = (winding + 1) * this.conductors - 1;
    matrix[neutral][neutral] = add(matrix[neutral][neutral], rneut < 0 ? antifloat : earthing);
  }
}
