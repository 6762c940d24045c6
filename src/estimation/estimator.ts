import { type Conditions, copyConditions } from '../network/conditions.js';
import { Equations } from '../network/equations/equations.js';
import { SLACK } from '../network/equations/topology.js';
import { limitedVoltage } from '../network/flows.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { writePoint } from '../network/point-values.js';
import { LoadFlow } from '../powerflow/load-flow.js';
import { BadDataSearch } from './bad-data.js';
import { ElementCurrents } from './element-currents.js';
import { figure, omittedMeasurements, signsOfLife, strangeElement } from './findings.js';
import { LagFilter } from './lag-filter.js';
import { isMeasurement, type Moment } from './meters.js';
import { EstimationProblem, type Setting } from './problem.js';
import type { Reading, Readings } from './readings.js';
import { States } from './states.js';
import {
  DEFAULT_ESTIMATOR_OPTIONS,
  type EstimateResult,
  type EstimatorOptions,
  type FailedEstimate,
  type Fit,
  type StateEstimator,
} from './types.js';

/** There is too little data with fewer measurements, unless they cover every load, or with the load less certain. */
const LEAST_MEASUREMENTS = 3;
const MAX_LOAD_UNCERTAINTY = 0.3;
/** An estimate does not fit if it leaves out more than this many measurements, and more than this share of them. */
const TOLERATED_BAD = { count: 2, share: 0.1 };
/** Nor if the model's load flow is this far from the fitted voltages. */
const MAX_VOLTAGE_ERROR_PU = 0.05;
/** With fewer degrees of freedom, chance alone would often give a high index. */
const LEAST_FREEDOM = 4;
/** A load light enough for any sound model to carry, as a share of its own. */
const LIGHT_LOAD = 0.25;

/** A filtered voltage trails the latest by at most this many accuracies: more than that is no noise. */
const MAX_LAG = 2;

interface Fitting {
  readonly problem: EstimationProblem;
  readonly search: BadDataSearch;
}

/** Estimates one network's state, cycle after cycle, from one store of readings. */
export class Estimator implements StateEstimator {
  readonly #network: Network;
  readonly #setting: Setting;
  readonly #loadFlow: LoadFlow;
  readonly #sourceFilter: LagFilter;
  readonly #errorFilter: LagFilter;
  readonly #liveInModel: Uint8Array;
  readonly #measurements: Reading[] = [];
  #readingsSeen = 0;
  #fitting: Fitting | undefined;
  /** True while the problem holds a fit that the next can start from. */
  #isWarm = false;
  #last: OperatingPoint | undefined;
  #lastFrameMs = -Infinity;

  constructor(network: Network, given: Partial<EstimatorOptions> = {}) {
    const options = { ...DEFAULT_ESTIMATOR_OPTIONS, ...given };
    const equations = new Equations(network);
    const states = new States(network);
    equations.load(states.conditions);
    this.#network = network;
    this.#setting = { equations, states, options, elements: new ElementCurrents(equations) };
    this.#loadFlow = new LoadFlow(network);
    this.#sourceFilter = new LagFilter(network.regulatedNodes.length, MAX_LAG * options.voltageAccuracyPu);
    this.#errorFilter = new LagFilter(network.voltageLimits.length, MAX_LAG * options.voltageAccuracyPu);
    this.#liveInModel = equations.topology.live.slice();
  }

  estimate(readings: Readings): EstimateResult {
    const { equations, elements, states, options } = this.#setting;
    const { newestMs } = readings;
    if (newestMs === -Infinity) return failure('no-data', 'no measurements have arrived yet');
    const isCyclic = options.reporting === 'auto' ? readings.repeatsValues : options.reporting === 'cyclic';
    const oldestMs = isCyclic ? newestMs - options.maxAgeMs : -Infinity;
    if (states.update(readings.all, oldestMs)) this.#isWarm = false;
    if (equations.load(states.conditions)) {
      elements.switchElements();
      this.#errorFilter.forget();
    }
    if (!equations.topology.role.includes(SLACK)) {
      return failure('does-not-fit', 'the states say that no source or slack generator is in service');
    }
    const isNewFrame = newestMs > this.#lastFrameMs;
    this.#lastFrameMs = newestMs;
    const fitting = this.#fittingFor(readings);
    const result = this.#fit(fitting, { newestMs, oldestMs, switchedMs: states.switchedMs }, isNewFrame);
    this.#isWarm = result.status === 'estimated';
    if (result.status === 'estimated') this.#last = result.state;
    else if (result.cause !== 'too-little-data' && fitting.search.isComplete) fitting.search.forget();
    return result;
  }

  /** The problem is analysed anew only when a point is measured for the first time. */
  #fittingFor({ all }: Readings): Fitting {
    const added = all.slice(this.#readingsSeen).filter(isMeasurement);
    this.#readingsSeen = all.length;
    if (this.#fitting && added.length === 0) return this.#fitting;
    for (const reading of added) this.#measurements.push(reading);
    const problem = new EstimationProblem(this.#setting, this.#measurements);
    this.#fitting = { problem, search: new BadDataSearch(problem, this.#setting.options) };
    this.#isWarm = false;
    return this.#fitting;
  }

  #fit(fitting: Fitting, moment: Moment, isNewFrame: boolean): EstimateResult {
    const { problem, search } = fitting;
    if (!this.#isWarm) {
      const start = this.#findStart();
      if (!start)
        return failure('did-not-converge', 'the model has no load flow with these switch states and settings');
      problem.startFrom(start);
    }
    problem.fit.iterations = 0;
    problem.read(moment);
    if (problem.countMeasurements() + search.omitted.size === 0) {
      return failure('too-little-data', 'no voltage, power or flow has a recent reading of usable quality');
    }
    if (!search.run(isNewFrame)) {
      return failure('did-not-converge', 'no state of the network fits the measurements');
    }
    return this.#conclude(fitting, moment, isNewFrame);
  }

  /** A load flow with the present settings: of the last estimate's powers, the metered ones, or the model's. */
  #findStart(): OperatingPoint | undefined {
    const solve = (change: (conditions: Conditions) => void, reactiveLimits = true): OperatingPoint | undefined => {
      const conditions = copyConditions(this.#setting.states.conditions);
      change(conditions);
      const result = this.#loadFlow.solve(conditions, { reactiveLimits });
      return result.converged ? result.state : undefined;
    };
    const last = this.#last?.conditions;
    const asLast = ({ portP, portQ, sourceVmPu }: Conditions): void => {
      portP.set(last?.portP ?? []);
      portQ.set(last?.portQ ?? []);
      sourceVmPu.set(last?.sourceVmPu ?? []);
    };
    const asMetered = (conditions: Conditions): void => {
      for (const { point, value, quality } of this.#measurements) {
        if (quality !== 'bad') writePoint(this.#network, conditions, point, value);
      }
    };
    const light = ({ portP, portQ }: Conditions): void => {
      for (const powers of [portP, portQ]) powers.set(powers.map((power) => LIGHT_LOAD * power));
    };
    return (last && solve(asLast)) ?? solve(asMetered) ?? solve(() => {}, false) ?? solve(light, false);
  }

  #conclude({ problem, search }: Fitting, moment: Moment, isNewFrame: boolean): EstimateResult {
    const { sum, freedom } = problem.fit.misfit();
    const fit: Fit = {
      index: Math.sqrt(sum / Math.max(freedom, LEAST_FREEDOM)),
      measurements: problem.countMeasurements(),
      iterations: problem.fit.iterations,
    };
    const life = signsOfLife(this.#setting, problem, this.#liveInModel);
    const badMeasurements = [...omittedMeasurements(this.#setting, problem, search), ...life.contrary];
    const fail = (cause: FailedEstimate['cause'], message: string): FailedEstimate => ({
      ...failure(cause, message),
      badMeasurements,
      fit,
    });
    if (life.contrary.length > life.agreeing) return fail('does-not-fit', life.contrary[0].message);
    const misfit = strangeElement(this.#setting, problem) ?? this.#misfit(fit, badMeasurements.length, search);
    if (misfit) return fail('does-not-fit', misfit);
    const lack = lackOfData(problem, fit);
    if (lack) return fail('too-little-data', lack);

    const { conditions, assumedDevices } = problem.fittedConditions();
    this.#sourceFilter.apply(conditions.sourceVmPu, isNewFrame);
    let flow = this.#loadFlow.solve(conditions, { reactiveLimits: true });
    if (!flow.converged) flow = this.#loadFlow.solve(conditions);
    if (!flow.converged) return fail('does-not-fit', `the model cannot carry the estimated load: ${flow.cause}`);
    const voltageErrorsPu = voltageErrors(this.#network, problem.fit.x, flow.state.voltages);
    const far = voltageErrorsPu.findIndex((error) => Math.abs(error) > MAX_VOLTAGE_ERROR_PU);
    if (far >= 0) {
      const { point } = this.#network.voltageLimits[far];
      return fail('does-not-fit', `the model is ${figure(Math.abs(voltageErrorsPu[far]))} pu off at ${point}`);
    }
    this.#errorFilter.apply(voltageErrorsPu, isNewFrame);
    const { state } = flow;
    return {
      status: 'estimated',
      state,
      fit,
      badMeasurements,
      voltageErrorsPu,
      assumedDevices,
      basedOnMs: moment.newestMs,
    };
  }

  #misfit({ index, measurements }: Fit, bad: number, search: BadDataSearch): string | undefined {
    const { maxFitIndex } = this.#setting.options;
    if (!search.isComplete || bad > Math.max(TOLERATED_BAD.count, TOLERATED_BAD.share * (measurements + bad))) {
      const more = search.isComplete ? '' : ' or more';
      return `${bad}${more} of ${measurements + bad} measurements disagree with the rest; check the switch states and the model`;
    }
    if (index <= maxFitIndex) return undefined;
    return `the measurements lie ${figure(index)} standard deviations from the best fit, where ${maxFitIndex} are allowed`;
  }
}

function voltageErrors({ voltageLimits }: Network, fitted: Float64Array, modelled: Float64Array): Float64Array {
  const errors = new Float64Array(voltageLimits.length);
  for (let k = 0; k < errors.length; k++) {
    errors[k] = limitedVoltage(voltageLimits[k], fitted) - limitedVoltage(voltageLimits[k], modelled);
  }
  return errors;
}

function lackOfData(problem: EstimationProblem, { measurements }: Fit): string | undefined {
  const uncertainty = problem.loadUncertainty();
  if (uncertainty > 0 && measurements < LEAST_MEASUREMENTS) {
    return `the usable measurements number ${measurements}, where at least ${LEAST_MEASUREMENTS} are needed`;
  }
  if (uncertainty <= MAX_LOAD_UNCERTAINTY) return undefined;
  const [percent, allowed] = [uncertainty, MAX_LOAD_UNCERTAINTY].map((share) => Math.round(100 * share));
  return `the ${measurements} usable measurements leave the whole load uncertain by ${percent}%, where ${allowed}% is allowed`;
}

function failure(cause: FailedEstimate['cause'], message: string): FailedEstimate {
  return { status: 'failed', cause, message, badMeasurements: [] };
}
