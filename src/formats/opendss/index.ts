import type { Network } from '../../network/model.js';
import { networkOf } from './mapping/network.js';
import { runScript } from './script/interpreter.js';

export { writeSetpointScript } from './setpoint-script.js';

/** The feeder that an OpenDSS script defines, with the files that it redirects to. */
export function readOpenDss(file: string): Network {
  return networkOf(runScript(file), { file });
}
