import type { ConfigOverrides } from './schema.js';

export interface BuiltInCase {
  /** Within config/cases. */
  readonly file: string;
  readonly description: string;
  /** What goes with the model. A user's configuration that names the case is laid over this. */
  readonly config?: ConfigOverrides;
}

export const BUILT_IN_CASES: Readonly<Record<string, BuiltInCase>> = {
  case6ww: { file: 'case6ww.m', description: "Wood and Wollenberg's 6-bus system" },
  ieee14: { file: 'ieee14.m', description: 'the IEEE 14-bus system' },
  ieee30: { file: 'ieee30.m', description: 'the IEEE 30-bus system' },
  ieee118: { file: 'ieee118.m', description: 'the IEEE 118-bus system' },
  feeder33: {
    file: 'feeder33.m',
    description: "Baran and Wu's 33-bus feeder, with a tap changer, three capacitor banks and a generator added",
    // All start neutral, so that the load flow is the published one.
    config: {
      limits: { vmin_pu: 0.95, vmax_pu: 1.05 },
      add: {
        taps: [{ branch: 1 }],
        capacitors: [
          { bus: 14, steps: 4, step_mvar: 0.1 },
          { bus: 24, steps: 4, step_mvar: 0.15 },
          { bus: 30, steps: 4, step_mvar: 0.3 },
        ],
        generators: [{ bus: 18, control: 'reactive_power', qmin_mvar: -0.3, qmax_mvar: 0.3, rating_mva: 0.5 }],
      },
      // The source is the transmission system, whose voltage is not the feeder's to set.
      devices: { 'generator/1': { controlled: false } },
    },
  },
  'solar-feeder': {
    file: 'solar-feeder.dss',
    description: 'an unbalanced feeder with regulators, capacitors and enough solar for overvoltage at noon',
  },
};
