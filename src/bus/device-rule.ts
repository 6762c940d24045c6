/** What a device does with a setpoints message. */
import { type SetpointsMessage, SetpointsSchema } from './messages.js';
import { parseTime } from './time.js';
import { compile, parseJson } from './validation.js';

export type Order = Pick<SetpointsMessage, 'epoch' | 'seq'>;
export type Verdict = 'accepted' | 'expired' | 'out_of_order';

const isSetpoints = compile(SetpointsSchema);

/** Undefined for anything that is not a whole setpoints or advice message. */
export function parseSetpoints(payload: Uint8Array | string): SetpointsMessage | undefined {
  const json = parseJson(payload);
  return isSetpoints(json) ? json : undefined;
}

/** `last` is the last message that the device accepted, if there was one. */
export function judgeSetpoints(
  message: Order & Pick<SetpointsMessage, 'valid_until'>,
  last: Order | undefined,
  nowMs: number,
): Verdict {
  if (nowMs > (parseTime(message.valid_until) ?? -Infinity)) return 'expired';
  const isNewer = !last || message.epoch > last.epoch || (message.epoch === last.epoch && message.seq > last.seq);
  return isNewer ? 'accepted' : 'out_of_order';
}
