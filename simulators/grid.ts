/** The plant's physics: the load flow of the network as it really is, which a fault may set apart from its model. */
import { type Conditions, copyConditions } from '../src/network/conditions.js';
import type { Element, Network } from '../src/network/model.js';
import type { OperatingPoint } from '../src/network/operating-point.js';
import { LoadFlow } from '../src/powerflow/load-flow.js';
import type { FaultSchedule, PlacedFault } from './faults.js';

export class Grid {
  /** With the impedances that are in force. */
  network: Network;
  /** The last state that had a solution. */
  lastSolved?: OperatingPoint;
  readonly #model: Network;
  readonly #reactiveLimits: boolean;
  #loadFlow: LoadFlow;
  #errors: readonly PlacedFault[] = [];

  constructor(model: Network, reactiveLimits: boolean) {
    this.#model = model;
    this.#reactiveLimits = reactiveLimits;
    this.network = model;
    this.#loadFlow = new LoadFlow(model);
  }

  /** Sets the switches, and the impedances, as the faults in force have them. */
  applyFaults(faults: FaultSchedule, { elementOn, unitOn }: Conditions): void {
    const { elements, units } = this.#model;
    for (const [index, { inService }] of elements.entries())
      elementOn[index] = Number(inService && !faults.isOpen(index));
    for (const [index, { inService }] of units.entries()) unitOn[index] = Number(inService && !faults.isTripped(index));
    const errors = faults.active('impedance_error');
    if (errors.length === this.#errors.length && errors.every((error, at) => error === this.#errors[at])) return;
    this.#errors = errors;
    const scaled = elements.map((element, index) => withImpedance(element, faults.factor('impedance_error', index)));
    this.network = { ...this.#model, elements: scaled };
    this.#loadFlow = new LoadFlow(this.network);
  }

  readonly solve = (conditions: Conditions): ReturnType<LoadFlow['solve']> => {
    const result = this.#loadFlow.solve(copyConditions(conditions), { reactiveLimits: this.#reactiveLimits });
    if (result.converged) this.lastSolved = result.state;
    return result;
  };
}

function withImpedance(element: Element, factor: number): Element {
  const scale = (values: readonly number[]): number[] => values.map((value) => value / factor);
  return { ...element, admittance: element.admittance.map(({ re, im }) => ({ re: scale(re), im: scale(im) })) };
}
