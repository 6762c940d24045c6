import type { Network } from '../../network/model.js';
import type { Problems } from '../../problems.js';
import { addEquipment } from './additions.js';
import { setDevices } from './devices.js';
import { type Changes, Draft } from './draft.js';
import { setRatings, setVoltageLimits } from './limits.js';
import { setLoads } from './loads.js';

/** A network with a configuration's equipment and limits. What does not fit the model goes to `problems`. */
export function configure(network: Network, changes: Changes, problems: Problems): Network {
  const draft = new Draft(network, changes, problems);
  for (const step of [addEquipment, setDevices, setLoads, setVoltageLimits, setRatings]) step(draft);
  return draft.network;
}
