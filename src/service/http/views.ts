/** What the monitor has seen, in the API's shapes. */
import type { DeviceReport, PowerFigures } from '../../control/types.js';
import type { NetworkMonitor } from '../metrics/network-monitor.js';
import type { DeviceRow, History, NetworkDetail, NetworkSummary } from './api-types.js';

const JOULES_PER_MWH = 3.6e9;

const iso = (timeMs: number): string => new Date(timeMs).toISOString();
const isoIfAny = (timeMs?: number): string | undefined => (Number.isFinite(timeMs) ? iso(Number(timeMs)) : undefined);
const power = ({ lossesMw, demandMw }: PowerFigures) => ({ losses_mw: lossesMw, demand_mw: demandMw });

export function summaryOf(network: NetworkMonitor): NetworkSummary {
  const { status, report } = network.latest;
  const present = report?.present;
  return {
    name: network.name,
    role: network.role,
    problem: network.problem,
    state: status?.state,
    mode: status?.mode,
    based_on: isoIfAny(status?.basedOnMs),
    bus_connected: network.busConnected,
    alarms: (status?.alarms ?? []).map((alarm) => ({
      code: alarm.code,
      point: alarm.point,
      message: alarm.message,
      since: iso(network.alarmSinceMs(alarm)),
    })),
    present: present && {
      ...power(present),
      min_voltage_pu: present.minVoltagePu,
      max_voltage_pu: present.maxVoltagePu,
      violations: present.violationCount,
      fit: present.fit,
    },
    optimised: report?.after && power(report.after),
    estimated_saving: report?.saved && power(report.saved),
  };
}

export function detailOf(network: NetworkMonitor): NetworkDetail {
  const { solve, devices } = network.latest;
  return {
    ...summaryOf(network),
    estimated_energy_saved: {
      losses_mwh: network.savedJoules.losses / JOULES_PER_MWH,
      demand_mwh: network.savedJoules.demand / JOULES_PER_MWH,
    },
    solve: solve && {
      status: solve.status,
      iterations: solve.iterations,
      warm_start: solve.warmStart,
      solve_ms: solve.solveMs,
    },
    devices: devices.map(deviceRow),
    commands: network.commands.entries.toReversed().map(({ timeMs, point, value, previous, reason, outcome }) => ({
      time: iso(timeMs),
      point,
      value,
      previous,
      reason,
      outcome,
    })),
  };
}

function deviceRow(device: DeviceReport): DeviceRow {
  const { point, status, lockedOut, setting, target, min, max, operations, budget, untilMs } = device;
  const finite = (value?: number): number | undefined => (Number.isFinite(value) ? value : undefined);
  return {
    point,
    status,
    locked: lockedOut,
    setting,
    target,
    min: finite(min),
    max: finite(max),
    operations,
    budget: finite(budget),
    until: isoIfAny(untilMs),
  };
}

export function historyOf({ trend: { samples } }: NetworkMonitor): History {
  return {
    time_ms: samples.map(({ timeMs }) => timeMs),
    losses_mw: samples.map(({ lossesMw }) => lossesMw ?? null),
    optimised_losses_mw: samples.map(({ optimisedLossesMw }) => optimisedLossesMw ?? null),
    estimated_losses_saved_mw: samples.map(({ lossesSavedMw }) => lossesSavedMw ?? null),
    estimated_demand_saved_mw: samples.map(({ demandSavedMw }) => demandSavedMw ?? null),
  };
}
