import type { Unit } from '../../../network/model.js';
import type { VoltageResponse } from '../../../network/voltage-response.js';
import type { Pair } from '../physics/complex.js';
import type { Value } from '../syntax/value.js';
import { CircuitElement, IS_DELTA, phaseKv } from './object.js';
import { LoadShape } from './shapes.js';

export interface Kva {
  readonly kw: number;
  readonly kvar: number;
}

/** A negative power factor gives reactive power of the opposite sign. */
export function kvarAt(kw: number, powerFactor: number): number {
  return kw * Math.sqrt(1 / powerFactor ** 2 - 1) * Math.sign(powerFactor);
}

export function powerFactorOf({ kw, kvar }: Kva): number {
  return (kw / Math.hypot(kw, kvar)) * (kw * kvar < 0 ? -1 : 1);
}

/** An element that is given by its power: a load, a generator or an inverter. */
export abstract class PoweredElement extends CircuitElement {
  abstract readonly kind: Unit['kind'];
  abstract override readonly given: { kv: number; pf: number };
  isDelta = false;
  #shapes: Partial<Record<string, LoadShape>> = {};

  /** Over all phases, at its rated voltage; negative where it produces. */
  abstract consumed(): Kva;

  abstract response(): VoltageResponse;

  get terminals(): number {
    return 1;
  }

  override get conductors(): number {
    return this.isDelta && this.phases > 2 ? this.phases : this.phases + 1;
  }

  /** The rated voltage across each of `legs`. */
  get legKv(): number {
    return this.isDelta ? this.given.kv : phaseKv(this.given.kv, this.phases);
  }

  get shape(): LoadShape | undefined {
    return this.#shapes.daily ?? this.#shapes.yearly;
  }

  legs(): Pair[] {
    return Array.from({ length: this.phases }, (_, k) => [k, this.isDelta ? (k + 1) % this.conductors : this.phases]);
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    if (property === 'conn') this.isDelta = value.choice(IS_DELTA);
    else if (property === 'kv' || property === 'vmaxpu') value.positive();
    else if (property === 'pf' && Math.abs(this.given.pf) > 1) value.fail('expected a power factor from -1 to 1');
    else if (property === 'daily' || property === 'yearly' || property === 'duty') {
      const shape = value.word() === 'none' ? undefined : this.circuit.named(LoadShape, value);
      this.#shapes[property] = shape;
      if (shape?.given.useactual) this.takePeak(shape.peak());
    }
  }

  /** A shape in kW, rather than in multiples, sets the power of a load or a generator to its peak. */
  protected takePeak(_peak: Kva): void {}

  override copy(other: this): void {
    super.copy(other);
    this.phases = other.phases;
    this.isDelta = other.isDelta;
    this.#shapes = { ...other.#shapes };
  }
}
