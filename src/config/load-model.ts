/** From a MODEL argument and flags to a network. Only what that model needs is loaded, to keep the start quick. */
import { readText } from '../formats/text.js';
import type { Network } from '../network/model.js';
import { restingSettings } from '../powerflow/local-settling.js';
import { Problems } from '../problems.js';
import { configure } from './apply/configure.js';
import { layered } from './layers.js';
import { placeOf } from './places.js';
import type { ConfigOverrides, ModelConfig } from './schema.js';
import { isConfigFile, type ModelSource, modelSource } from './source.js';

export interface LoadedModel {
  readonly network: Network;
  readonly config: ModelConfig;
}

/** For a bare model, `overrides` are trusted as checked flags are. `loadConfig` checks them against the schema. */
export async function loadModel(model: string, overrides: ConfigOverrides = {}): Promise<LoadedModel> {
  const config = isConfigFile(model)
    ? (await import('./load-config.js')).loadConfig(model, overrides)
    : (layered({ model }, overrides) as unknown as ModelConfig);
  return { network: await buildNetwork(config), config };
}

/**
 * Reads the model, and gives it the configuration's name, equipment and limits. Entries that do not fit the model
 * are refused all at once, or else, given `gathered`, are added to that and left out.
 */
export async function buildNetwork(config: ModelConfig, gathered?: Problems): Promise<Network> {
  const problems = gathered ?? new Problems();
  const source = modelSource(config.model, placeOf(config, 'model'));
  const { add, devices, loads } = (source.builtIn?.config ?? {}) as Partial<ModelConfig>;
  const model = configure(await readModel(source), { add, devices, loads }, problems);
  const network = { ...configure(model, config, problems), name: config.name };
  if (!gathered) problems.throwIfAny();
  return network;
}

async function readModel({ path, format }: ModelSource): Promise<Network> {
  if (format === 'opendss') return (await import('../formats/opendss/index.js')).readOpenDss(path, restingSettings);
  return (await import('../formats/matpower/index.js')).readMatpower(readText(path), path);
}
