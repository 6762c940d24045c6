/** Takes frames into the latest values. What is refused is always counted, and told in words as often as is useful. */
import type { Frame } from '../bus/frame.js';
import { quote, type Reject } from '../bus/rejects.js';
import { formatTime } from '../bus/time.js';
import type { RefusedValue } from '../control/types.js';
import type { Clock } from './clocks.js';
import type { LatestValues } from './latest-values.js';
import type { NetworkMonitor } from './metrics/network-monitor.js';

/** Each cause may be told this often in a row, and then once in each period. */
const BURST = 10;
const PERIOD_MS = 10_000;
const MOST_NAMED = 5;

const REFUSALS: Readonly<Record<RefusedValue['cause'], string>> = {
  unknown_point: 'unknown point, which the model does not have ("vvo check" lists its points)',
  wrong_type: 'a state where a number belongs, or the reverse',
  old: 'no newer than the value already held',
  future: 'dated in the future (check the clocks)',
};

/** `untold` is how many of the same cause were passed over since the last. */
export type Teller = (cause: string, message: string, untold: number) => void;

export interface IntakeParts {
  readonly latest: LatestValues;
  readonly clock: Clock;
  readonly monitor: NetworkMonitor;
  readonly tell: Teller;
}

export class Intake {
  readonly #parts: IntakeParts;
  readonly #allowances = new Map<string, { spentUntilMs: number; untold: number }>();
  #arrivedAtMs: number | undefined;

  constructor(parts: IntakeParts) {
    this.#parts = parts;
  }

  onFrame(frame: Frame): void {
    const { latest, clock, monitor } = this.#parts;
    this.#arrivedAtMs = performance.now();
    monitor.onFrame();
    this.onRefused(latest.add(frame, clock.horizon()), frame.timeMs);
    clock.onFrame(frame.timeMs, latest.hasNews);
  }

  onReject({ cause, message }: Reject): void {
    this.#parts.monitor.onReject(cause);
    this.#tell(cause, () => message);
  }

  onRefused(refused: readonly RefusedValue[], timeMs: number): void {
    if (refused.length === 0) return;
    this.#parts.monitor.onReceipt({ refused });
    for (const cause of new Set(refused.map(({ cause }) => cause))) {
      this.#tell(cause, () => {
        const points = refused.filter((value) => value.cause === cause).map(({ point }) => point);
        const more = points.length > MOST_NAMED ? ` and ${points.length - MOST_NAMED} more` : '';
        return `${REFUSALS[cause]}: ${points.slice(0, MOST_NAMED).map(quote).join(', ')}${more}, at ${formatTime(timeMs)}`;
      });
    }
  }

  /** When, by `performance.now`, the newest frame since the last call arrived. */
  takeArrival(): number | undefined {
    const atMs = this.#arrivedAtMs;
    this.#arrivedAtMs = undefined;
    return atMs;
  }

  #tell(cause: string, describe: () => string): void {
    const nowMs = performance.now();
    const allowance = this.#allowances.get(cause) ?? { spentUntilMs: nowMs, untold: 0 };
    this.#allowances.set(cause, allowance);
    if (allowance.spentUntilMs - nowMs > (BURST - 1) * PERIOD_MS) {
      allowance.untold++;
      return;
    }
    this.#parts.tell(cause, describe(), allowance.untold);
    allowance.spentUntilMs = Math.max(allowance.spentUntilMs, nowMs) + PERIOD_MS;
    allowance.untold = 0;
  }
}
