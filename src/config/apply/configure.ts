import type { Network } from '../../network/model.js';
import { addEquipment } from './additions.js';
import { setDevices } from './devices.js';
import { type Changes, Draft } from './draft.js';
import { setRatings, setVoltageLimits } from './limits.js';
import { setLoads } from './loads.js';

/** A network with a configuration's equipment and limits. All that does not fit the model is refused at once. */
export function configure(network: Network, changes: Changes): Network {
  const draft = new Draft(network, changes);
  for (const step of [addEquipment, setDevices, setLoads, setVoltageLimits, setRatings]) step(draft);
  draft.problems.throwIfAny();
  return draft.network;
}
