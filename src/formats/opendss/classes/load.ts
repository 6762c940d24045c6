import type { VoltageResponse } from '../../../network/voltage-response.js';
import { loadResponse } from '../physics/responses.js';
import type { Choices, Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { type Kva, kvarAt, PoweredElement, powerFactorOf } from './powered.js';
import type { LoadShape } from './shapes.js';

type Status = 'variable' | 'fixed' | 'exempt';

export const STATUSES: Choices<Status> = [
  [/^v/, 'variable', 'variable'],
  [/^f/, 'fixed', 'fixed'],
  [/^e/, 'exempt', 'exempt'],
];

type Form = 'kw' | 'kvar' | 'kva' | 'allocated' | 'billed';

/** The last of these to be given decides how its power is found. */
const FORMS: Readonly<Record<string, Form>> = {
  kw: 'kw',
  kvar: 'kvar',
  kva: 'kva',
  xfkva: 'allocated',
  allocationfactor: 'allocated',
  kwh: 'billed',
  kwhdays: 'billed',
  cfactor: 'billed',
};

export class Load extends PoweredElement {
  static readonly className = 'load';
  static readonly properties = new Vocabulary(`phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut
    status class vminpu vmaxpu vminnorm vminemerg xfkva allocationfactor kva %mean %stddev cvrwatts cvrvars kwh kwhdays
    cfactor cvrcurve numcust zipv %seriesrl relweight vlowpu puxharm xrharm spectrum basefreq enabled like`);

  readonly kind = 'load';
  readonly given = {
    kv: 12.47,
    kw: 10,
    kvar: kvarAt(10, 0.88),
    kva: 10 / 0.88,
    pf: 0.88,
    rneut: -1,
    xfkva: 0,
    allocationfactor: 0.5,
    kwh: 0,
    kwhdays: 30,
    cfactor: 4,
    model: 1,
    vlowpu: 0.5,
    vminpu: 0.95,
    vmaxpu: 1.05,
    cvrwatts: 1,
    cvrvars: 2,
  };
  #form: Form = 'kw';
  #status: Status = 'variable';
  #zipv: readonly number[] = [];
  #hasPowerFactor = false;

  override get shape(): LoadShape | undefined {
    return this.#status === 'fixed' ? undefined : super.shape;
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'model') this.given.model = value.integer(1, 8);
    else if (property === 'status') this.#status = value.choice(STATUSES);
    else if (property === 'zipv') this.#zipv = value.numbers();
    else if (property === 'pf' || property === 'kvar') this.#hasPowerFactor = property === 'pf';
    if (!(property in FORMS)) return;
    this.#form = FORMS[property];
    const { given } = this;
    // The power factor counts as it stands now; a later one changes the reactive power alone.
    if (this.#form === 'allocated' && given.xfkva > 0)
      given.kw = given.xfkva * given.allocationfactor * Math.abs(given.pf);
    if (this.#form === 'billed') given.kw = (given.kwh / (24 * given.kwhdays)) * given.cfactor;
  }

  protected override takePeak(peak: Kva): void {
    Object.assign(this.given, peak);
    this.#form = this.#hasPowerFactor ? 'kw' : 'kvar';
  }

  override copy(other: this): void {
    super.copy(other);
    this.#form = other.#form;
    this.#status = other.#status;
    this.#zipv = other.#zipv;
  }

  override finishEdit(): void {
    const { given } = this;
    if (this.#form === 'kva') given.kw = given.kva * Math.abs(given.pf);
    if (this.#form !== 'kvar') given.kvar = kvarAt(given.kw, given.pf);
    else if (given.kw !== 0 || given.kvar !== 0) given.pf = powerFactorOf(given);
  }

  consumed(): Kva {
    const { kw, kvar, model } = this.given;
    const multiplier = this.#status === 'variable' ? this.circuit.loadMultiplier : 1;
    return { kw: kw * multiplier, kvar: kvar * (model === 6 || model === 7 ? 1 : multiplier) };
  }

  response(): VoltageResponse {
    const { model, vlowpu, vminpu, vmaxpu, cvrwatts, cvrvars } = this.given;
    if (model === 8 && this.#zipv.length < 6) this.fail('model=8 needs the seven values of zipv');
    const zipv = [...this.#zipv.slice(0, 7), 0];
    const shape = { model, vlowpu, vminpu, vmaxpu, cvrwatts, cvrvars, zipv };
    return this.circuit.shared(JSON.stringify(shape), () => loadResponse(shape));
  }
}
