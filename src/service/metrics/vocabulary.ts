/** The fixed words of labels and API bodies. Each list must name every member of its type, or it does not compile. */
import type {
  AlarmCode,
  CommandOutcome,
  ControlState,
  CycleOutcome,
  DeviceStatus,
  Mode,
  RefusedValue,
} from '../../control/types.js';

function every<Word extends string>() {
  return <const List extends readonly Word[]>(...words: List & ([Word] extends [List[number]] ? unknown : never)) =>
    words as readonly Word[];
}

/** What this process does for a network. */
export const ROLES = ['loading', 'standby', 'leading', 'failed'] as const;
export type Role = (typeof ROLES)[number];

export const MODES = every<Mode>()('advisory', 'automatic', 'off');

export const STATES = every<ControlState>()('waiting', 'advising', 'controlling', 'holding', 'off');

export const CYCLE_OUTCOMES = every<CycleOutcome>()(
  'commanded',
  'advised',
  'steady',
  'unchanged',
  'waiting',
  'holding',
  'failed',
  'off',
);

export const READ_BACK_OUTCOMES = every<CommandOutcome['outcome']>()('confirmed', 'retried', 'failed', 'abandoned');

export const REFUSAL_CAUSES = every<RefusedValue['cause']>()('unknown_point', 'wrong_type', 'old', 'future');

export const DEVICE_STATUSES = every<DeviceStatus>()(
  'available',
  'moving',
  'delayed',
  'budget-spent',
  'locked-out',
  'local',
  'overridden',
  'unresponsive',
  'unknown-position',
  'out-of-service',
  'uncontrolled',
);

export const ALARM_CODES = every<AlarmCode>()(
  'bus_lost',
  'store_failed',
  'cycle_overdue',
  'worker_failed',
  'stale_data',
  'insufficient_data',
  'poor_estimate',
  'solve_failed',
  'bad_measurement',
  'device_unresponsive',
  'position_unknown',
  'foreign_move',
  'budget_spent',
  'limits_unreachable',
);
