import { type Conditions, copyConditions } from '../network/conditions.js';
import type { Equations } from '../network/equations/equations.js';
import { IDLE } from '../network/equations/topology.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { Balance } from './balance.js';
import type { ElementCurrents } from './element-currents.js';
import { LeastSquares } from './least-squares.js';
import { createMeters, isEnergised, type Meter, type Moment, sigmaOf, unitsMeteredByPhase } from './meters.js';
import { type Evidence, PseudoMeasurements } from './pseudo-measurements.js';
import type { Reading } from './readings.js';
import { Regulators } from './regulators.js';
import type { States } from './states.js';
import { Steps } from './steps.js';
import type { EstimatorOptions } from './types.js';
import { FACTOR, layOutUnknowns, SOURCE, type Unknowns } from './unknowns.js';

/** What outlives a change in the set of meters. */
export interface Setting {
  readonly equations: Equations;
  readonly elements: ElementCurrents;
  readonly states: States;
  readonly options: EstimatorOptions;
}

const MAX_LIMIT_ROUNDS = 12;
/** From this round on a generator stays at its limit, so that the rounds must end. */
const LAST_RELEASING_ROUND = 4;

/** The least-squares problem for one set of meters. Its rows: the pseudo-measurements, regulators, steps and meters. */
export class EstimationProblem {
  readonly fit: LeastSquares;
  readonly unknowns: Unknowns;
  readonly pseudo: PseudoMeasurements;
  readonly regulators: Regulators;
  readonly steps: Steps;
  readonly meters: readonly Meter[];
  readonly firstMeterRow: number;
  /** 1 for each meter on a live part of the network. */
  readonly energised: Uint8Array;
  readonly #setting: Setting;
  readonly #evidence: Evidence;
  /** The present settings, with the powers last fitted. */
  readonly #conditions: Conditions;
  #topologyVersion = -1;

  constructor(setting: Setting, measurements: readonly Reading[]) {
    const { equations, elements, states, options } = setting;
    const unknowns = layOutUnknowns(
      equations.network,
      unitsMeteredByPhase(equations.network, measurements),
      elements.elementOf.length,
    );
    this.#setting = setting;
    this.unknowns = unknowns;
    this.pseudo = new PseudoMeasurements(equations, unknowns, options);
    this.regulators = new Regulators(equations, unknowns, states, this.pseudo.rows.length);
    this.meters = createMeters(measurements, equations, elements, unknowns);
    this.steps = new Steps(equations.network, unknowns, states, this.regulators.firstRow + this.regulators.rows.length);
    this.firstMeterRow = this.steps.firstRow + this.steps.rows.length;
    this.energised = new Uint8Array(this.meters.length);
    const rows = [
      ...this.pseudo.rows,
      ...this.regulators.rows,
      ...this.steps.rows,
      ...this.meters.map(({ row }) => row),
    ];
    this.fit = new LeastSquares(new Balance(equations, elements, unknowns), rows);
    const perInjection = (): Float64Array => new Float64Array(unknowns.injections.length);
    this.#evidence = { metered: perInjection(), regulated: perInjection() };
    this.#conditions = copyConditions(states.conditions);
  }

  /** Starts from a load flow, with no error in any element. */
  startFrom(state: OperatingPoint): void {
    const { x } = this.fit;
    const { portP, portQ, settings } = state.conditions;
    x.fill(0).set(state.voltages);
    for (const { variable, part, unit, ports } of this.unknowns.injections) {
      if (unit !== SOURCE) for (const port of ports) x[variable] += (part === 'p' ? portP : portQ)[port];
    }
    for (const device of this.steps.devices) x[this.unknowns.setting[device]] = settings[device];
    this.regulators.startFrom(state, x);
  }

  /** Takes the readings. Leaves in `fit.value` what the present `x` makes of them. */
  read(moment: Moment): void {
    const { equations, elements, options } = this.#setting;
    const { fit, meters, energised, firstMeterRow } = this;
    if (this.#topologyVersion !== equations.topology.version) {
      this.#topologyVersion = equations.topology.version;
      energised.set(meters.map((meter) => Number(isEnergised(meter, equations, elements))));
    }
    for (let k = 0; k < meters.length; k++) fit.target[firstMeterRow + k] = meters[k].reading.value / meters[k].scale;
    fit.evaluate();
    for (let k = 0; k < meters.length; k++) {
      fit.sigma[firstMeterRow + k] = energised[k] ? sigmaOf(meters[k], moment, options) : Infinity;
    }
  }

  /** Each row's value at the start, but a unit's own power as in the model: the start may have taken its meter's. */
  guessValues(values: Float64Array): void {
    values.set(this.fit.value);
    this.meters.forEach(({ injection }, k) => {
      if (injection >= 0) values[this.firstMeterRow + k] = this.pseudo.nominal[injection];
    });
  }

  /** States what is assumed, which depends on the meters that count. */
  assume(): void {
    const { fit, meters, firstMeterRow } = this;
    const { metered } = this.#evidence;
    const { portP, settings } = this.#conditions;
    metered.fill(Number.NaN);
    for (let k = 0; k < meters.length; k++) {
      const { injection } = meters[k];
      if (injection >= 0 && fit.counts(firstMeterRow + k)) metered[injection] = fit.target[firstMeterRow + k];
    }
    settings.set(this.#setting.states.conditions.settings);
    this.unknowns.injections.forEach(({ unit, part, ports, variable }, k) => {
      if (unit === SOURCE || part === 'q') return;
      for (const port of ports) portP[port] = (Number.isNaN(metered[k]) ? fit.x[variable] : metered[k]) / ports.length;
    });
    this.regulators.state(fit, this.#evidence);
    this.steps.state(fit);
    this.pseudo.state(fit, this.#evidence, this.#conditions);
  }

  /** Fits the rows that count, with each generator on the right side of its limits. False if that fails. */
  solve(): boolean {
    for (let round = 0; round < MAX_LIMIT_ROUNDS; round++) {
      this.assume();
      if (!this.fit.converge()) return false;
      if (!this.regulators.switchLimits(this.fit, round < LAST_RELEASING_ROUND)) return true;
    }
    return false;
  }

  meterAt(row: number): Meter | undefined {
    return row < this.firstMeterRow ? undefined : this.meters[row - this.firstMeterRow];
  }

  /** The device whose read-back a row states, or −1. */
  deviceAt(row: number): number {
    const { regulators, steps } = this;
    if (row >= steps.firstRow) return steps.devices[row - steps.firstRow] ?? -1;
    const regulated = (row - regulators.firstRow) / 2;
    return regulated >= 0 && Number.isInteger(regulated) ? regulators.deviceOf(regulated) : -1;
  }

  /** The share by which an element's admittance is found to differ from the model's. */
  errorOf(element: number): number {
    return this.fit.x[this.unknowns.error[element]];
  }

  /** The element that is off by most, if that is more than `share`. Else −1. */
  findElementOffBy(share: number): number {
    let found = -1;
    let largest = share;
    for (let k = 0; k < this.#setting.equations.network.elements.length; k++) {
      if (Math.abs(this.errorOf(k)) > largest) [found, largest] = [k, Math.abs(this.errorOf(k))];
    }
    return found;
  }

  countMeasurements(): number {
    let count = 0;
    for (let row = this.firstMeterRow; row < this.fit.target.length; row++) if (this.fit.counts(row)) count++;
    return count;
  }

  /** The standard deviation of the whole load that the fit leaves, as a share of the model's. */
  loadUncertainty(): number {
    const { unmeteredShare, firstFactorRow } = this.pseudo;
    return unmeteredShare > 0 ? unmeteredShare * Math.sqrt(this.fit.varianceOf(firstFactorRow + FACTOR.load)) : 0;
  }

  /** The fitted powers and source voltages. A device whose read-back is missing or wrong gets its fitted setting. */
  fittedConditions(): { conditions: Conditions; assumedDevices: number[] } {
    const { states, equations } = this.#setting;
    const { regulatedNodes, devices } = equations.network;
    const { fit, regulators, steps } = this;
    const conditions = copyConditions(states.conditions);
    const { portP, portQ, settings, sourceVmPu } = conditions;
    const isKnown = states.isReadBack.slice();
    for (const { variable, part, unit, ports } of this.unknowns.injections) {
      if (unit !== SOURCE)
        for (const port of ports) (part === 'p' ? portP : portQ)[port] = fit.x[variable] / ports.length;
    }
    steps.devices.forEach((device, k) => {
      if (fit.omitted[steps.firstRow + k]) isKnown[device] = 0;
      if (isKnown[device]) return;
      const [least, most] = [
        Math.min(devices[device].min, settings[device]),
        Math.max(devices[device].max, settings[device]),
      ];
      settings[device] = Math.max(least, Math.min(most, Math.round(fit.value[steps.firstRow + k]) + 0));
    });
    regulatedNodes.forEach(({ node, devices: own }, k) => {
      if (equations.topology.role[k] === IDLE) return;
      const vmPu = Math.sqrt(fit.x[2 * node] ** 2 + fit.x[2 * node + 1] ** 2);
      if (own.length === 0) sourceVmPu[k] = vmPu;
      if (fit.omitted[regulators.firstRow + 2 * k]) for (const device of own) isKnown[device] = 0;
      if (!isKnown[regulators.deviceOf(k)] && regulators.side[k] === 0)
        for (const device of own) settings[device] = vmPu;
    });
    const assumedDevices: number[] = [];
    for (let device = 0; device < isKnown.length; device++) if (!isKnown[device]) assumedDevices.push(device);
    return { conditions, assumedDevices };
  }
}
