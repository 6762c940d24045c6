import { type Conditions, copyConditions } from '../network/conditions.js';
import type { Equations } from '../network/equations/equations.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { Balance } from './balance.js';
import type { ElementCurrents } from './element-currents.js';
import { LeastSquares } from './least-squares.js';
import { createMeters, isEnergised, type Meter, type Moment, sigmaOf, unitsMeteredByPhase } from './meters.js';
import { type Evidence, PseudoMeasurements } from './pseudo-measurements.js';
import type { Reading } from './readings.js';
import { Regulators } from './regulators.js';
import type { States } from './states.js';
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

/** The least-squares problem for one set of meters. Its rows: the pseudo-measurements, the regulators, the meters. */
export class EstimationProblem {
  readonly fit: LeastSquares;
  readonly unknowns: Unknowns;
  readonly pseudo: PseudoMeasurements;
  readonly regulators: Regulators;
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
    this.firstMeterRow = this.pseudo.rows.length + this.regulators.rows.length;
    this.energised = new Uint8Array(this.meters.length);
    const rows = [...this.pseudo.rows, ...this.regulators.rows, ...this.meters.map(({ row }) => row)];
    this.fit = new LeastSquares(new Balance(equations, elements, unknowns), rows);
    const perInjection = (): Float64Array => new Float64Array(unknowns.injections.length);
    this.#evidence = { metered: perInjection(), regulated: perInjection() };
    this.#conditions = copyConditions(states.conditions);
  }

  /** Starts from a load flow, with no error in any element. */
  startFrom(state: OperatingPoint): void {
    const { x } = this.fit;
    const { portP, portQ } = state.conditions;
    x.fill(0).set(state.voltages);
    for (const { variable, part, unit, ports } of this.unknowns.injections) {
      if (unit !== SOURCE) for (const port of ports) x[variable] += (part === 'p' ? portP : portQ)[port];
    }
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

  /** Writes the fitted powers into `conditions`. */
  writePowers({ portP, portQ }: Conditions): void {
    const { x } = this.fit;
    for (const { variable, part, unit, ports } of this.unknowns.injections) {
      if (unit !== SOURCE) for (const port of ports) (part === 'p' ? portP : portQ)[port] = x[variable] / ports.length;
    }
  }
}
