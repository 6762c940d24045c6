import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import type { Config } from '../config/schema.js';

/** What may wait for a reader that has stalled. Past it lines are dropped, since control must not stall too. */
const MOST_BUFFERED_BYTES = 4 * 2 ** 20;

/** JSON lines on standard output. */
export function openLog(level: Config['log_level']): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination({ dest: 1, sync: false, maxLength: MOST_BUFFERED_BYTES }),
  );
}
