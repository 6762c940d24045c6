/** How far measurements and the model are trusted. */
import Type, { type Static } from 'typebox';
import { DEFAULT_ESTIMATOR_OPTIONS as DEFAULTS } from '../../estimation/types.js';
import { choice, duration, section } from '../keys.js';

const positive = (value: number, maximum: number, description: string) =>
  Type.Number({ default: value, exclusiveMinimum: 0, maximum, description });

export const estimationSection = section('State estimation. Accuracies are standard deviations.', {
  max_age: duration({
    default: `${DEFAULTS.maxAgeMs / 1000}s`,
    description: 'An older measurement no longer counts, unless the plant sends only what changes.',
  }),
  reporting: choice(['auto', 'cyclic', 'on-change'], {
    default: DEFAULTS.reporting,
    description: 'Whether the plant repeats its values, or sends only what changes. auto finds out from the frames.',
  }),
  voltage_accuracy_pu: positive(DEFAULTS.voltageAccuracyPu, 0.1, 'Of a measured voltage.'),
  angle_accuracy_deg: positive(DEFAULTS.angleAccuracyDeg, 10, 'Of a measured angle.'),
  power_accuracy: positive(DEFAULTS.powerAccuracy, 0.5, 'Of a measured power or current, as a share: 0.01 is 1%.'),
  unmeasured_accuracy: positive(
    DEFAULTS.unmeasuredAccuracy,
    5,
    'How far an unmetered unit may be from its share of the total, as a share of its size.',
  ),
  impedance_accuracy: Type.Number({
    default: DEFAULTS.impedanceAccuracy,
    minimum: 0,
    maximum: 0.2,
    description: "How far the model's impedances may be off, as a share. 0 takes the model as exact.",
  }),
  bad_data_threshold: Type.Number({
    default: DEFAULTS.badDataThreshold,
    minimum: 3,
    description: 'A measurement is left out when its residual is this many of its own standard deviations.',
  }),
  max_fit_index: Type.Number({
    default: DEFAULTS.maxFitIndex,
    minimum: 1,
    description: 'Control holds when the residuals, in standard deviations, have a root mean square above this.',
  }),
});

export type EstimationSection = Static<typeof estimationSection>;
