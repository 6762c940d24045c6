/** A network's model and settings, as a controller is made from them. */
import { controlOptions } from '../config/control-options.js';
import { estimatorOptions } from '../config/estimator-options.js';
import { optimiserOptions } from '../config/optimiser-options.js';
import type { Config, ModelConfig } from '../config/schema.js';
import { equipmentKeys } from '../config/sections/equipment.js';
import { optimisationKeys } from '../config/sections/optimisation.js';
import type { ControllerOptions } from '../control/options.js';
import type { Network } from '../network/model.js';

const MODEL_KEYS = new Set(['name', 'model', ...Object.keys(optimisationKeys), ...Object.keys(equipmentKeys)]);

export interface ServedModel {
  readonly network: Network;
  readonly sha256: string;
  readonly config: ModelConfig;
  readonly options: ControllerOptions;
}

/** The keys that shape the model. None holds a secret, so they may go into the audit log. */
export function modelConfigOf(config: Config): ModelConfig {
  return Object.fromEntries(Object.entries(config).filter(([key]) => MODEL_KEYS.has(key))) as unknown as ModelConfig;
}

export function controllerOptionsOf(config: Config): ControllerOptions {
  return {
    optimiser: optimiserOptions(config),
    control: controlOptions(config.control),
    estimator: estimatorOptions(config.estimation),
  };
}
