/** All that `vvo check` can tell without a bus. */
import { simulatorSettings } from '../../simulators/settings.js';
import { linkOptionsOf } from '../bus/configured-link.js';
import { controlOptions } from '../config/control-options.js';
import { salvageConfigs } from '../config/load-config.js';
import { buildNetwork, type LoadedModel } from '../config/load-model.js';
import type { Config, ConfigOverrides } from '../config/schema.js';
import { ruledDevices } from '../control/rules.js';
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
  (config, network) => ruledDevices(network, controlOptions(config.control)),
  (config, network) => simulatorSettings(network, config, 'study'),
];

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
