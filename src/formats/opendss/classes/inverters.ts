/** PVSystem and Storage. */
import type { SourceModel } from '../physics/responses.js';
import type { Choices, Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { ProducingElement } from './generator.js';
import { type Kva, kvarAt } from './powered.js';
import { XyCurve } from './shapes.js';

const INVERTER = {
  kv: 12.47,
  pf: 1,
  kvar: 0,
  model: 1,
  vminpu: 0.9,
  vmaxpu: 1.1,
  '%pminnovars': 0,
  '%pminkvarmax': 0,
  balanced: false,
  limitcurrent: false,
  varfollowinverter: false,
  wattpriority: false,
  pfpriority: false,
};

const LAST_PROPERTIES = `kvdc kp pitol safevoltage safemode dynamiceq dynout controlmode amplimit amplimitgain spectrum
  basefreq enabled like`;

abstract class Inverter extends ProducingElement {
  abstract override readonly given: typeof INVERTER & { kva: number; '%cutout': number };
  protected efficiency: XyCurve | undefined;
  #followsPowerFactor = true;
  #kvarLimits: { kvarmax?: number; kvarmaxabs?: number } = {};

  /** The rating that `%pminnovars` and `%pminkvarmax` refer to. */
  protected abstract get ratedKw(): number;

  protected get model(): SourceModel['kind'] {
    const { model, limitcurrent } = this.given;
    this.refuseBalancedCurrent();
    if (model !== 1 && model !== 2) this.fail(`model=${model} is not supported`);
    return model === 2 ? 'impedance' : limitcurrent ? 'current-limited' : 'power';
  }

  /** Of the reactive power produced. */
  get kvarRange(): { min: number; max: number } {
    const { kva } = this.given;
    const { kvarmax = kva, kvarmaxabs = kvarmax } = this.#kvarLimits;
    return { min: -Math.min(kva, kvarmaxabs), max: Math.min(kva, kvarmax) };
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'pf' || property === 'kvar') this.#followsPowerFactor = property === 'pf';
    else if (property === 'kvarmax' || property === 'kvarmaxabs') this.#kvarLimits[property] = Math.abs(value.number());
    else if (property === 'effcurve') this.efficiency = this.circuit.named(XyCurve, value);
    else if (property === 'kva') value.positive();
    else if (property === 'controlmode' && value.word() === 'gfm') value.refuse();
  }

  override copy(other: this): void {
    const { kvar } = this.given;
    super.copy(other);
    this.given.kvar = kvar;
    this.efficiency = other.efficiency;
    this.#kvarLimits = { ...other.#kvarLimits };
    if (!other.#followsPowerFactor) this.warnOfLike(other, 'kvar');
  }

  /** What it takes from the network when `availableKw` is there to be produced, within its limits. */
  protected withinLimits(availableKw: number, isOn: boolean): Kva {
    const { given } = this;
    const wanted = this.#followsPowerFactor ? kvarAt(availableKw, given.pf) : given.kvar;
    const percent = (100 * Math.abs(availableKw)) / this.ratedKw;
    const isBarred = percent < given['%pminnovars'] || (!isOn && given.varfollowinverter);
    const share = isBarred ? 0 : percent < given['%pminkvarmax'] ? percent / given['%pminkvarmax'] : 1;
    const { min, max } = this.kvarRange;
    let kvar = Math.max(share * min, Math.min(share * max, wanted));
    let kw = given.pfpriority && share === 1 && kvar !== wanted ? (availableKw * kvar) / wanted : availableKw;
    const loading = Math.hypot(kw, kvar) / given.kva;
    const restOf = (taken: number): number => Math.sqrt(Math.max(0, given.kva ** 2 - taken ** 2));
    if (loading > 1 && given.pfpriority) [kw, kvar] = [kw / loading, kvar / loading];
    else if (loading > 1 && given.wattpriority)
      [kw, kvar] = [Math.sign(kw) * Math.min(Math.abs(kw), given.kva), Math.sign(kvar) * restOf(kw)];
    else if (loading > 1) kw = Math.sign(kw) * restOf(kvar);
    return { kw: -kw, kvar: -kvar };
  }
}

export class PvSystem extends Inverter {
  static readonly className = 'pvsystem';
  static readonly properties = new Vocabulary(`phases bus1 kv irradiance pmpp %pmpp temperature pf conn kvar kva %cutin
    %cutout effcurve p-tcurve %r %x model vminpu vmaxpu balanced limitcurrent yearly daily duty tyearly tdaily tduty
    class usermodel userdata debugtrace varfollowinverter dutystart wattpriority pfpriority %pminnovars %pminkvarmax
    kvarmax kvarmaxabs ${LAST_PROPERTIES}`);

  readonly kind = 'inverter';
  readonly given = {
    ...INVERTER,
    kva: 500,
    irradiance: 1,
    pmpp: 500,
    '%pmpp': 100,
    temperature: 25,
    '%cutin': 20,
    '%cutout': 20,
  };
  #derating: XyCurve | undefined;
  #isOn = true;

  protected get ratedKw(): number {
    return this.given.pmpp;
  }

  get capacityKw(): number {
    return Math.min(this.given.kva, (this.given.pmpp * this.given['%pmpp']) / 100);
  }

  /** The least output at which it gives reactive power. */
  get reactiveFromKw(): number {
    const { given } = this;
    const cutOutKw = given.varfollowinverter ? (given.kva * given['%cutout']) / 100 : 0;
    const leastKw = (given.pmpp * given['%pminnovars']) / 100;
    // The cut-out applies before the inverter's losses, so one that is running can have a little less.
    const runningKw = this.#isOn ? (1 - 1e-9) * Math.abs(this.consumed().kw) : Infinity;
    return Math.max(leastKw, Math.min(cutOutKw, runningKw));
  }

  get #panelKw(): number {
    const { irradiance, pmpp, temperature } = this.given;
    return irradiance * pmpp * (this.#derating?.at(temperature) ?? 1);
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'p-tcurve') this.#derating = this.circuit.named(XyCurve, value);
  }

  override copy(other: this): void {
    super.copy(other);
    this.#derating = other.#derating;
  }

  override finishEdit(): void {
    this.#isOn = this.#panelKw >= (this.given.kva * this.given[this.#isOn ? '%cutout' : '%cutin']) / 100;
  }

  consumed(): Kva {
    const { kva, pmpp } = this.given;
    const convertedKw = this.#panelKw * (this.efficiency?.at(this.#panelKw / kva) ?? 1);
    return this.withinLimits(this.#isOn ? Math.min(convertedKw, (pmpp * this.given['%pmpp']) / 100) : 0, this.#isOn);
  }
}

/** The sign of the power produced. */
const STATES: Choices<number> = [
  [/^c/, -1, 'charging'],
  [/^i/, 0, 'idling'],
  [/^d/, 1, 'discharging'],
];

/** Held at the output that the script gives it. */
export class Storage extends Inverter {
  static readonly className = 'storage';
  static readonly properties = new Vocabulary(`phases bus1 kv conn kw kvar pf kva %cutin %cutout effcurve
    varfollowinverter kvarmax kvarmaxabs wattpriority pfpriority %pminnovars %pminkvarmax kwrated %kwrated kwhrated
    kwhstored %stored %reserve state %discharge %charge %effcharge %effdischarge %idlingkw %idlingkvar %r %x model vminpu
    vmaxpu balanced limitcurrent yearly daily duty dispmode dischargetrigger chargetrigger timechargetrig class dynadll
    dynadata usermodel userdata debugtrace ${LAST_PROPERTIES}`);

  readonly kind = 'generator';
  readonly given = {
    ...INVERTER,
    kva: 25,
    kwrated: 25,
    '%kwrated': 100,
    kwhrated: 50,
    kwhstored: 50,
    '%reserve': 20,
    '%cutout': 0,
    '%discharge': 100,
    '%charge': 100,
    '%idlingkw': 1,
    dischargetrigger: 0,
    chargetrigger: 0,
  };
  #direction = 0;
  #hasKva = false;
  #dispatch = 'd';

  protected get ratedKw(): number {
    return this.given.kwrated;
  }

  override get shape(): undefined {
    return undefined;
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    const { given } = this;
    if (property === 'kva') this.#hasKva = true;
    else if (property === 'kwrated' && !this.#hasKva) given.kva = value.positive();
    else if (property === 'kwhrated') given.kwhstored = given.kwhrated;
    else if (property === '%stored') given.kwhstored = (given.kwhrated * value.number()) / 100;
    else if (property === 'state') this.#direction = value.choice(STATES);
    else if (property === 'dispmode') this.#dispatch = value.word().charAt(0);
    else if (property === 'kw') {
      const kw = value.number();
      this.#direction = Math.sign(kw);
      if (kw !== 0) given[kw > 0 ? '%discharge' : '%charge'] = (100 * Math.abs(kw)) / given.kwrated;
    }
  }

  override copy(other: this): void {
    super.copy(other);
    this.#direction = other.#direction;
    this.#hasKva = other.#hasKva;
    this.#dispatch = other.#dispatch;
  }

  /** A full store cannot charge, nor one at its reserve discharge. */
  override finishEdit(): void {
    const { kwhstored, kwhrated } = this.given;
    const hasRoom = this.#direction > 0 ? kwhstored > (kwhrated * this.given['%reserve']) / 100 : kwhstored < kwhrated;
    if (!hasRoom) this.#direction = 0;
  }

  consumed(): Kva {
    const { given } = this;
    const isTriggered = /[lp]/.test(this.#dispatch) && (given.dischargetrigger !== 0 || given.chargetrigger !== 0);
    if (isTriggered || (this.#dispatch === 'f' && this.#direction !== 0)) {
      this.fail('only a fixed output is supported; use dispmode=external with its kw');
    }
    const percent = Math.min(given['%kwrated'], given[this.#direction > 0 ? '%discharge' : '%charge']);
    const kw = (given.kwrated * percent) / 100;
    const isOn = this.#direction !== 0 && kw >= (given.kva * given['%cutout']) / 100;
    const idlingKw = (given.kwrated * given['%idlingkw']) / 100;
    return this.withinLimits(
      isOn ? this.#direction * kw : -idlingKw / (this.efficiency?.at(idlingKw / given.kva) ?? 1),
      isOn,
    );
  }
}
