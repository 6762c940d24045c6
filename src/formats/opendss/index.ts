import type { Network } from '../../network/model.js';
import { networkOf } from './mapping/network.js';
import { circuitOf, type Settle } from './stopped-controls.js';

export { writeSetpointScript } from './setpoint-script.js';

/** The feeder that an OpenDSS script defines, with the files that it redirects to. */
export function readOpenDss(file: string, settle: Settle): Network {
  return networkOf(circuitOf(file, settle), { file });
}
