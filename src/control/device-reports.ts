/** What operators are told about a device. */
import type { SupervisedDevice } from './supervised-device.js';
import type { Alarm, DeviceReport } from './types.js';

export function reportOf(supervised: SupervisedDevice, nowMs: number, advised?: number): DeviceReport {
  const { device, setting, order, memory, rules } = supervised;
  return {
    point: device.point,
    group: device.group,
    ...statusOf(supervised, nowMs),
    lockedOut: memory.stored.lockedOut === true,
    setting,
    target: order?.value ?? advised ?? setting,
    ...(device.min > -Infinity && { min: device.min }),
    ...(device.max < Infinity && { max: device.max }),
    ...(supervised.isStepped && { operations: memory.operationsAt(nowMs), budget: rules.dailyBudget }),
  };
}

function statusOf(supervised: SupervisedDevice, nowMs: number): Pick<DeviceReport, 'status' | 'untilMs'> {
  const { memory } = supervised;
  const status = supervised.bar(nowMs);
  if (status === 'unresponsive') return { status, untilMs: memory.stored.unresponsiveUntilMs };
  if (status === 'overridden') return { status, untilMs: memory.stored.overriddenUntilMs };
  if (status) return { status };
  if (supervised.order) return { status: 'moving' };
  if (isSpent(supervised, nowMs)) return { status: 'budget-spent', untilMs: memory.nextReliefMs(nowMs) };
  const untilMs = Math.max(supervised.dwellEndsMs, supervised.recloseAtMs);
  return nowMs < untilMs ? { status: 'delayed', untilMs } : { status: 'available' };
}

function isSpent({ isStepped, memory, rules }: SupervisedDevice, nowMs: number): boolean {
  return isStepped && memory.operationsAt(nowMs) >= rules.dailyBudget;
}

/** `isActive` while the controller advises or controls: only then is a missing read-back in the way. */
export function alarmOf(supervised: SupervisedDevice, nowMs: number, isActive: boolean): Alarm | undefined {
  const { device, memory, rules, setting } = supervised;
  const { point } = device;
  const { status, untilMs } = statusOf(supervised, nowMs);
  const until = (): string => new Date(untilMs ?? nowMs).toISOString();
  switch (status) {
    case 'unresponsive': {
      const message = `${point} stays at ${setting} after ${rules.tries} tries; it is left out until ${until()}`;
      return { code: 'device_unresponsive', point, message };
    }
    case 'overridden':
      return {
        code: 'foreign_move',
        point,
        message: `${point} was moved by someone else; it is left alone until ${until()}`,
      };
    case 'unknown-position':
      return isActive
        ? { code: 'position_unknown', point, message: `${point} has no usable read-back, so it is not commanded` }
        : undefined;
    case 'budget-spent': {
      const used = memory.operationsAt(nowMs);
      const message = `${point} has made ${used} of its ${rules.dailyBudget} operations in 24 hours; it moves only to clear a violation`;
      return used > 0 ? { code: 'budget_spent', point, message } : undefined;
    }
    default:
      return undefined;
  }
}
