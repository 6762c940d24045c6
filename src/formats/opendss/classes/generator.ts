import type { VoltageResponse } from '../../../network/voltage-response.js';
import { generationResponse, type SourceModel } from '../physics/responses.js';
import type { Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { STATUSES } from './load.js';
import { type Kva, kvarAt, PoweredElement, powerFactorOf } from './powered.js';

const MODELS: Readonly<Partial<Record<number, SourceModel['kind']>>> = {
  1: 'power',
  2: 'impedance',
  4: 'fixed-q',
  5: 'fixed-reactance',
  7: 'current-limited',
};

/** What Generator, PVSystem and Storage share. */
export abstract class ProducingElement extends PoweredElement {
  abstract override readonly given: { kv: number; pf: number; vminpu: number; vmaxpu: number; balanced: boolean };

  protected abstract get model(): SourceModel['kind'];

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (['usermodel', 'dynadll'].includes(property)) value.refuse('no program or library is ever run');
  }

  response(): VoltageResponse {
    const { vminpu, vmaxpu } = this.given;
    const impedanceShare = this.isDelta && this.phases === 1 ? 1 / 3 : 1;
    const shape = { kind: this.model, vminpu, vmaxpu, impedanceShare };
    return this.circuit.shared(JSON.stringify(shape), () => generationResponse(shape));
  }

  protected refuseBalancedCurrent(): void {
    if (this.given.balanced && this.phases === 3)
      this.fail('balanced=yes would change the load flow, and is not supported');
  }
}

export class Generator extends ProducingElement {
  static readonly className = 'generator';
  static readonly properties = new Vocabulary(`phases bus1 kv kw pf kvar model vminpu vmaxpu yearly daily duty dispmode
    dispvalue conn status class vpu maxkvar minkvar pvfactor forceon kva mva xd xdp xdpp h d usermodel userdata
    shaftmodel shaftdata dutystart debugtrace balanced xrdp usefuel fuelkwh %fuel %reserve refuel dynamiceq dynout
    spectrum basefreq enabled like`);

  readonly kind = 'generator';
  readonly given = {
    kv: 12.47,
    kw: 1000,
    kvar: 60,
    pf: 0.88,
    model: 1,
    vminpu: 0.9,
    vmaxpu: 1.1,
    balanced: false,
    dispvalue: 0,
    forceon: false,
  };
  #isFixed = false;
  #isDispatched = false;

  protected get model(): SourceModel['kind'] {
    const { model } = this.given;
    if (model === 7) this.refuseBalancedCurrent();
    return MODELS[model] ?? this.fail(`model=${model} is not supported; use model=1 with its kw and kvar`);
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    const { given } = this;
    if ((property === 'kw' || property === 'pf') && given.pf !== 0) given.kvar = kvarAt(given.kw, given.pf);
    else if (property === 'kvar') given.pf = given.kw === 0 && given.kvar === 0 ? 1 : powerFactorOf(given);
    else if (property === 'status') this.#isFixed = value.choice(STATUSES) === 'fixed';
    else if (property === 'dispmode') this.#isDispatched = !value.word().startsWith('d');
  }

  protected override takePeak(peak: Kva): void {
    Object.assign(this.given, peak, { pf: powerFactorOf(peak) || 1 });
  }

  override copy(other: this): void {
    super.copy(other);
    this.#isFixed = other.#isFixed;
    this.#isDispatched = other.#isDispatched;
  }

  consumed(): Kva {
    const { kw, kvar, model, dispvalue, forceon } = this.given;
    if (this.#isDispatched && dispvalue > 0 && !forceon) this.fail('dispatch by load level or price is not supported');
    const multiplier = this.#isFixed ? 1 : this.circuit.generationMultiplier;
    return { kw: -kw * multiplier, kvar: -kvar * (model === 4 || model === 5 ? 1 : multiplier) };
  }
}
