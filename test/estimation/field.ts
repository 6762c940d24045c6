import { Plant } from '../../simulators/plant.js';
import type { Frame, PlantOptions } from '../../simulators/types.js';
import { Estimator } from '../../src/estimation/estimator.js';
import { Readings } from '../../src/estimation/readings.js';
import type { Estimate, EstimateResult, EstimatorOptions } from '../../src/estimation/types.js';
import { limitedVoltage } from '../../src/network/flows.js';
import type { Network } from '../../src/network/model.js';
import { PointTable } from '../../src/network/points.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
/** The loads are rising at this hour. */
const START_MS = Date.UTC(2027, 0, 15, 5);

export type Values = Frame['values'];
/** Changes a frame's values in place, on their way from the plant. */
export type Gateway = (values: Values) => void;

export function estimated(result: EstimateResult): Estimate {
  if (result.status === 'failed') throw new Error(`${result.cause}: ${result.message}`);
  return result;
}

export function named({ badMeasurements }: EstimateResult): string[] {
  return badMeasurements.map(({ point }) => point).sort();
}

export function devicePoints(network: Network): string[] {
  return network.devices.map(({ point }) => point);
}

/** An estimator with its store of readings, which takes values by name. */
export class Observer {
  readonly readings = new Readings();
  readonly estimator: Estimator;
  readonly #table: PointTable;

  constructor(
    readonly network: Network,
    options?: Partial<EstimatorOptions>,
  ) {
    this.estimator = new Estimator(network, options);
    this.#table = new PointTable(network);
  }

  see(values: Values, timeMs = START_MS): EstimateResult {
    const samples = Object.entries(values).map(([name, given]) => {
      const point = this.#table.resolve(name)?.point;
      if (!point) throw new Error(`${name} is no point`);
      return { point, ...(typeof given === 'object' ? given : { value: given }) };
    });
    this.readings.take(samples, timeMs, timeMs);
    return this.estimator.estimate(this.readings);
  }
}

interface FieldOptions extends Partial<PlantOptions> {
  estimator?: Partial<EstimatorOptions>;
  frameMs?: number;
  /** The plant's network, where it is not the estimator's model. */
  actual?: Network;
}

/** A simulated plant and an estimator that watches it. */
export class Field extends Observer {
  readonly plant: Plant;
  timeMs = START_MS;
  readonly #frameMs: number;

  constructor(network: Network, { estimator, frameMs = MINUTE, actual = network, ...plant }: FieldOptions = {}) {
    super(network, estimator);
    this.plant = new Plant(actual, { startMs: START_MS, ...plant });
    this.#frameMs = frameMs;
  }

  step(gateway?: Gateway): EstimateResult {
    this.timeMs += this.#frameMs;
    const { values } = this.plant.advanceTo(this.timeMs) as Frame;
    gateway?.(values);
    return this.see(values, this.timeMs);
  }

  run(frames: number, gateway?: Gateway): EstimateResult[] {
    return Array.from({ length: frames }, () => this.step(gateway));
  }

  /** How far an estimate of this moment is from the plant: in losses, and in voltage with and without its feedback. */
  errorsOf(result: EstimateResult) {
    const { state, voltageErrorsPu } = estimated(result);
    const truth = this.plant.state;
    if (!truth) throw new Error('the plant has collapsed');
    const gaps = this.network.voltageLimits.map(
      (limit) => limitedVoltage(limit, truth.voltages) - limitedVoltage(limit, state.voltages),
    );
    return {
      losses: Math.abs(state.lossesMw / truth.lossesMw - 1),
      modelPu: Math.max(...gaps.map(Math.abs)),
      voltagePu: Math.max(...gaps.map((gap, k) => Math.abs(gap - voltageErrorsPu[k]))),
    };
  }

  /** The largest errors over some frames, all of which must give an estimate, and every point that was named. */
  worstOver(frames: number, gateway?: Gateway) {
    const worst = { losses: 0, modelPu: 0, voltagePu: 0 };
    const points = new Set<string>();
    for (let frame = 0; frame < frames; frame++) {
      const result = this.step(gateway);
      const errors = this.errorsOf(result);
      for (const key of ['losses', 'modelPu', 'voltagePu'] as const) worst[key] = Math.max(worst[key], errors[key]);
      for (const point of named(result)) points.add(point);
    }
    return { ...worst, named: [...points].sort() };
  }
}

/** A balanced network with the R and the X of each line off by 5%, up or down as `isUp` says. */
export function withImpedancesOff(network: Network, isUp: () => boolean): Network {
  const elements = network.elements.map((element) => {
    if (element.kind !== 'branch' || element.drive) return element;
    const [{ re, im }] = element.admittance;
    const invert = (a: number, b: number) => [a / (a * a + b * b), -b / (a * a + b * b)];
    const [r, x] = invert(-re[1], -im[1]).map((value) => value * (isUp() ? 1.05 : 0.95));
    const [g, b] = invert(r, x);
    const signs = [1, -1, -1, 1];
    const changed = (part: readonly number[], series: number) => part.map((y, k) => y + signs[k] * (series + part[1]));
    return { ...element, admittance: [{ re: changed(re, g), im: changed(im, b) }] };
  });
  return { ...network, elements };
}
