/** All that `vvo check` can tell without a bus. */
import { simulatorSettings } from '../../simulators/settings.js';
import { linkOptionsOf } from '../bus/configured-link.js';
import { controlOptions } from '../config/control-options.js';
import { salvageConfigs } from '../config/load-config.js';
import { buildNetwork, type LoadedModel } from '../config/load-model.js';
import { type KeyPath, placeOf } from '../config/places.js';
import type { Config, ConfigOverrides } from '../config/schema.js';
import type { ControlOptions } from '../control/options.js';
import { ruledDevices } from '../control/rules.js';
import { InputError } from '../errors.js';
import type { Network } from '../network/model.js';
import { Problems } from '../problems.js';
import { clusterAddressOf } from '../service/cluster/cluster-store.js';
import { httpOptionsOf } from '../service/http/options.js';
import { controllerOptionsOf } from '../service/model.js';
import { paceOf } from '../service/pace.js';

export interface CheckedNetwork extends LoadedModel {
  readonly config: Config;
}

/** What the other commands would refuse at their start. None of these connects to anything. */
const CONFIG_CHECKS: readonly ((config: Config) => unknown)[] = [
  controllerOptionsOf,
  paceOf,
  ({ http }) => httpOptionsOf(http),
  ({ cluster }) => cluster && clusterAddressOf(cluster),
];

const NETWORK_CHECKS: readonly ((config: Config, network: Network) => unknown)[] = [
  linkOptionsOf,
  checkControlRules,
  (config, network) => simulatorSettings(network, config, 'study'),
];

/** Each entry alone, so that a fault is placed at its own line. */
function checkControlRules(config: Config, network: Network): void {
  const { groups, devices = {} } = controlOptions(config.control);
  const problems = new Problems();
  const check = (options: ControlOptions, ...path: KeyPath): void => {
    try {
      ruledDevices(network, options);
    } catch (error) {
      const place = placeOf(config, 'control', ...path);
      problems.add(error instanceof InputError ? new InputError(error.message, place) : error);
    }
  };
  for (const [group, rules] of Object.entries(groups ?? {})) check({ groups: { [group]: rules } }, group);
  for (const [name, rules] of Object.entries(devices)) check({ devices: { [name]: rules } }, 'devices', name);
  problems.throwIfAny();
}

/** Reads every network of MODEL, and throws one `InputError` with all that is wrong. */
export async function checkedNetworks(model: string, overrides: ConfigOverrides): Promise<CheckedNetwork[]> {
  const problems = new Problems();
  const checked: CheckedNetwork[] = [];
  for (const config of problems.attempt(() => salvageConfigs(model, overrides, problems)) ?? []) {
    for (const check of CONFIG_CHECKS) problems.attempt(() => check(config));
    const network = await buildNetwork(config, problems).catch((error) => problems.add(error));
    if (!network) continue;
    for (const check of NETWORK_CHECKS) problems.attempt(() => check(config, network));
    checked.push({ config, network });
  }
  problems.throwIfAny();
  return checked;
}
