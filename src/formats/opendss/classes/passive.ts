import type { Element } from '../../../network/model.js';
import type { Matrix, Pair } from '../physics/complex.js';
import { CircuitElement } from './object.js';

/** An element that is an admittance matrix. Its conductors are numbered terminal by terminal. */
export abstract class PassiveElement extends CircuitElement {
  abstract readonly kind: Element['kind'];

  /** In siemens: Y₀, and Y₁ and Y₂ too where it has a control, as `Element.admittance`. */
  abstract admittance(): Matrix[];

  /** The conductors that it joins by metal, through which a part of the network may be earthed. */
  ties(): Pair[] {
    return this.terminals === 2 ? Array.from({ length: this.conductors }, (_, k) => [k, k + this.conductors]) : [];
  }

  /** True where it hangs on one bus, so that what it takes is no loss of the network's. */
  get isShunt(): boolean {
    return false;
  }
}
