import type { ObjectiveWeights, OptimiserOptions } from '../vvo/types.js';
import { keyError } from './places.js';
import type { ModelConfig } from './schema.js';

/** Voltage limits are not among these: `buildNetwork` puts them into the network. */
export function optimiserOptions(config: ModelConfig): OptimiserOptions {
  const { objective, target_voltage_pu, method, controls, limits } = config;
  return {
    objective: typeof objective === 'object' ? weightsOf(config, objective) : objective,
    targetVoltagePu: target_voltage_pu,
    method,
    controls,
    ratings: limits?.ratings,
  };
}

function weightsOf(config: ModelConfig, weights: Extract<ModelConfig['objective'], object>): ObjectiveWeights {
  if (!Object.values(weights).some((weight) => weight > 0)) {
    throw keyError(config, ['objective'], 'needs at least one weight above 0');
  }
  const { reactive_losses, ...others } = weights;
  return reactive_losses === undefined ? others : { ...others, reactiveLosses: reactive_losses };
}
