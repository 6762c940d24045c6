import type { EstimatorOptions } from '../estimation/types.js';
import { durationMs } from './duration.js';
import type { EstimationSection } from './sections/estimation.js';

export function estimatorOptions(section: EstimationSection): EstimatorOptions {
  return {
    maxAgeMs: durationMs(section.max_age),
    reporting: section.reporting,
    voltageAccuracyPu: section.voltage_accuracy_pu,
    angleAccuracyDeg: section.angle_accuracy_deg,
    powerAccuracy: section.power_accuracy,
    unmeasuredAccuracy: section.unmeasured_accuracy,
    impedanceAccuracy: section.impedance_accuracy,
    badDataThreshold: section.bad_data_threshold,
    maxFitIndex: section.max_fit_index,
  };
}
