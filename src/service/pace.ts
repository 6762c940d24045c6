/** The times that a network's cycles keep to. */
import { durationMs } from '../config/duration.js';
import { placeOf } from '../config/places.js';
import type { Config } from '../config/schema.js';
import { InputError } from '../errors.js';
import { DEFAULT_CLOCK_SKEW_MS } from '../estimation/readings.js';
import { type Clock, StreamClock, WallClock } from './clocks.js';

const LEAST_DEFAULT_VALIDITY_MS = 10_000;

export interface Pace {
  readonly clock: Config['service']['clock'];
  readonly intervalMs: number;
  readonly validForMs: number;
  readonly overdueMs: number;
}

export function paceOf(config: Config): Pace {
  const { clock, interval, valid_for, overdue_after } = config.service;
  const intervalMs = durationMs(interval);
  const validForMs = valid_for ? durationMs(valid_for) : Math.max(LEAST_DEFAULT_VALIDITY_MS, 3 * intervalMs);
  if (validForMs <= intervalMs) {
    throw new InputError(
      `service.valid_for (${valid_for}) must be longer than the interval (${interval}), or the heartbeat would lapse`,
      placeOf(config, 'service', 'valid_for'),
    );
  }
  const overdueMs = durationMs(overdue_after);
  if (overdueMs === 0) {
    throw new InputError('service.overdue_after must be more than 0', placeOf(config, 'service', 'overdue_after'));
  }
  return { clock, intervalMs, validForMs, overdueMs };
}

export function startClock({ clock, intervalMs, validForMs }: Pace): Clock {
  if (clock === 'stream') return new StreamClock(intervalMs);
  // Two intervals, so that a punctual plant never sees a heartbeat between its frames' cycles.
  const heartbeatMs = Math.max(intervalMs, Math.min(validForMs / 3, Math.max(2 * intervalMs, 1000)));
  return new WallClock({ intervalMs, heartbeatMs, skewMs: DEFAULT_CLOCK_SKEW_MS });
}
