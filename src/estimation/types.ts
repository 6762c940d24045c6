import type { OperatingPoint } from '../network/operating-point.js';
import type { Readings } from './readings.js';

/** Accuracies are standard deviations. A reading's own accuracy, from a tag map, comes before these. */
export interface EstimatorOptions {
  /** A measurement this much older than the newest frame no longer counts, unless the plant sends only what changes. */
  readonly maxAgeMs: number;
  /** `auto` takes the plant to send only what changes until it is seen to send the same value twice running. */
  readonly reporting: 'auto' | 'cyclic' | 'on-change';
  readonly voltageAccuracyPu: number;
  readonly angleAccuracyDeg: number;
  /** Of powers and currents, as a share of the value. */
  readonly powerAccuracy: number;
  /** How far an unmeasured load may be from its share of the total, as a share of its size. */
  readonly unmeasuredAccuracy: number;
  /** How far the model's impedances may be off, as a share. */
  readonly impedanceAccuracy: number;
  /** A measurement is left out when its normalised residual is above this. */
  readonly badDataThreshold: number;
  /** The largest `Fit.index` of an estimate that fits. */
  readonly maxFitIndex: number;
}

export const DEFAULT_ESTIMATOR_OPTIONS: EstimatorOptions = {
  maxAgeMs: 300_000,
  reporting: 'auto',
  voltageAccuracyPu: 0.001,
  angleAccuracyDeg: 0.05,
  powerAccuracy: 0.01,
  unmeasuredAccuracy: 0.3,
  impedanceAccuracy: 0.05,
  badDataThreshold: 5,
  maxFitIndex: 3,
};

export interface Fit {
  /** Root mean square of the residuals, in standard deviations: about 1 for meters as accurate as stated. */
  readonly index: number;
  /** The measurements used, not counting pseudo-measurements. */
  readonly measurements: number;
  readonly iterations: number;
}

/** A measurement that the estimate leaves out. Values are in the point's unit. */
export interface BadMeasurement {
  readonly point: string;
  readonly cause: 'gross-error' | 'frozen';
  readonly value: number;
  /** What the other measurements make of it. */
  readonly expected: number;
  readonly message: string;
}

export interface Estimate {
  readonly status: 'estimated';
  /** A load flow of `state.conditions`, with reactive limits, gives this state. */
  readonly state: OperatingPoint;
  readonly fit: Fit;
  readonly badMeasurements: readonly BadMeasurement[];
  /** For each voltage limit, the plant's voltage less that of `state`, filtered over the cycles. */
  readonly voltageErrorsPu: Float64Array;
  /** Devices whose read-back is missing, doubtful or wrong. `state` has the settings that fit the measurements. */
  readonly assumedDevices: readonly number[];
  /** The time of the newest frame used. */
  readonly basedOnMs: number;
}

export interface FailedEstimate {
  readonly status: 'failed';
  /** `no-data` until the first frame. */
  readonly cause: 'no-data' | 'too-little-data' | 'does-not-fit' | 'did-not-converge';
  /** The cause in words and figures, for an alarm. */
  readonly message: string;
  readonly badMeasurements: readonly BadMeasurement[];
  readonly fit?: Fit;
}

export type EstimateResult = Estimate | FailedEstimate;

/** What the control logic needs of an estimator. The same readings, in order, give the same results. */
export interface StateEstimator {
  estimate(readings: Readings): EstimateResult;
}
