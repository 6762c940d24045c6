import type { CycleReport, DeviceReport } from '../../../src/control/types.js';

export const T0 = Date.UTC(2027, 0, 15, 14);

export const TAP: DeviceReport = {
  point: 'tap/8/position',
  group: 'taps',
  status: 'available',
  lockedOut: false,
  setting: 2,
  target: 2,
  min: -16,
  max: 16,
  operations: 4,
  budget: 30,
};

export const RAISE_TAP = { point: TAP.point, value: 3, previous: 2, reason: 'saves 14 kW' };

export function report(changes: Partial<CycleReport> = {}): CycleReport {
  return {
    timeMs: T0,
    outcome: 'steady',
    status: { state: 'controlling', mode: 'automatic', basedOnMs: T0, alarms: [] },
    commands: [],
    outcomes: [],
    present: {
      lossesMw: 12.5,
      demandMw: 272,
      minVoltagePu: 0.98,
      maxVoltagePu: 1.04,
      violationCount: 0,
      fit: 0.9,
      measurementsUsed: 40,
      measurementsRejected: 1,
    },
    after: { lossesMw: 12.25, demandMw: 271.75 },
    saved: { lossesMw: 1, demandMw: 0.5 },
    solve: { status: 'optimal', iterations: 2, warmStart: true, fellBack: false },
    times: { estimateMs: 1, optimiseMs: 2, decideMs: 0.5 },
    devices: [TAP],
    durableRevision: 0,
    ...changes,
  };
}
