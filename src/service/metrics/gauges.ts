/** The metrics that show a present state. They are read at each scrape, so a cycle pays nothing for them. */
import { Gauge, type Registry } from 'prom-client';
import type { DeviceReport } from '../../control/types.js';
import type { NetworkMonitor } from './network-monitor.js';
import { ALARM_CODES, DEVICE_STATUSES, MODES, ROLES, STATES } from './vocabulary.js';

const WATTS_PER_MW = 1e6;

/** Series of one gauge, by the value of its label. An unknown figure has no series, so that it never reads as 0. */
type Readings = Record<string, number | undefined>;

const watts = (mw?: number): number | undefined => (mw === undefined ? undefined : mw * WATTS_PER_MW);

function tally(words: readonly string[], found: readonly string[]): Readings {
  const counts = Object.fromEntries(words.map((word) => [word, 0]));
  for (const word of found) counts[word]++;
  return counts;
}

export function registerGauges(
  registry: Registry,
  networks: () => Iterable<NetworkMonitor>,
  mostDevices: number,
): void {
  const labelled = (name: string, help: string, label: string, read: (network: NetworkMonitor) => Readings): void => {
    new Gauge({
      name,
      help,
      labelNames: label ? ['network', label] : ['network'],
      registers: [registry],
      collect() {
        this.reset();
        for (const network of networks()) {
          for (const [key, value] of Object.entries(read(network))) {
            if (value !== undefined) this.set({ network: network.name, ...(label && { [label]: key }) }, value);
          }
        }
      },
    });
  };
  const plain = (name: string, help: string, read: (network: NetworkMonitor) => number | undefined): void =>
    labelled(name, help, '', (network) => ({ only: read(network) }));
  const byDevice = (name: string, help: string, read: (device: DeviceReport) => number | undefined): void =>
    labelled(name, help, 'device', ({ latest }) =>
      Object.fromEntries(reportedDevices(latest.devices, mostDevices).map((device) => [device.point, read(device)])),
    );

  labelled('vvo_role', '1 for what this process does for the network.', 'role', ({ role }) => tally(ROLES, [role]));
  labelled('vvo_state', '1 for the state that the controller is in.', 'state', ({ latest: { status } }) =>
    status ? tally(STATES, [status.state]) : {},
  );
  labelled('vvo_mode', '1 for the mode that is set.', 'mode', ({ latest: { status } }) =>
    status ? tally(MODES, [status.mode]) : {},
  );
  labelled('vvo_alarms', 'Alarms that stand now, by code.', 'code', ({ latest: { status } }) => {
    const codes = status?.alarms.map(({ code }) => code);
    return codes ? tally(ALARM_CODES, codes) : {};
  });
  plain('vvo_bus_connected', '1 while the bus is connected.', ({ role, busConnected }) =>
    role === 'leading' ? Number(busConnected) : undefined,
  );
  plain('vvo_frame_age_seconds', 'Time since the last frame arrived.', ({ latest: { frameAtMs }, now }) =>
    frameAtMs === undefined ? undefined : (now() - frameAtMs) / 1000,
  );

  labelled('vvo_losses_watts', 'Active losses, as estimated and once the commands are carried out.', 'stage', (n) => ({
    present: watts(n.latest.report?.present?.lossesMw),
    optimized: watts(n.latest.report?.after?.lossesMw),
  }));
  labelled('vvo_demand_watts', 'Active power taken by losses and loads together.', 'stage', ({ latest }) => ({
    present: watts(latest.report?.present?.demandMw),
    optimized: watts(latest.report?.after?.demandMw),
  }));
  labelled(
    'vvo_estimated_power_saved_watts',
    "The model's estimate of the power saved now, against the settings at which control began.",
    'quantity',
    ({ latest }) => ({ losses: watts(latest.report?.saved?.lossesMw), demand: watts(latest.report?.saved?.demandMw) }),
  );
  labelled('vvo_voltage_ratio', 'The lowest and highest service voltage, per unit.', 'extreme', ({ latest }) => ({
    min: latest.report?.present?.minVoltagePu,
    max: latest.report?.present?.maxVoltagePu,
  }));
  labelled(
    'vvo_voltage_limit_ratio',
    'The limits that most service voltages have, per unit.',
    'extreme',
    ({ band }) => ({
      ...band,
    }),
  );
  plain('vvo_violations', 'Limits that are not kept now.', ({ latest }) => latest.report?.present?.violationCount);
  plain(
    'vvo_estimator_fit_ratio',
    'Root mean square of the weighted residuals: about 1 where the meters are as good as declared.',
    ({ latest }) => latest.report?.present?.fit,
  );
  labelled('vvo_estimator_measurements', 'Measurements in the last estimate.', 'use', ({ latest }) => ({
    used: latest.report?.present?.measurementsUsed,
    rejected: latest.report?.present?.measurementsRejected,
  }));

  labelled('vvo_devices', 'Devices, by status.', 'status', ({ latest: { status, devices } }) => {
    const statuses = devices.map((device) => device.status);
    return status ? tally(DEVICE_STATUSES, statuses) : {};
  });
  byDevice('vvo_device_setting', "A device's position, steps or setpoint, in its point's unit.", (d) => d.setting);
  byDevice('vvo_device_operations', 'Tap steps or capacitor operations in the last 24 hours.', (d) => d.operations);
  byDevice(
    'vvo_device_budget_remaining',
    'Operations left of the budget for 24 hours.',
    ({ budget, operations = 0 }) => (budget === undefined ? undefined : Math.max(0, budget - operations)),
  );
}

/** A large grid has thousands of devices. Those that wear come first, and the choice does not change between scrapes. */
function reportedDevices(devices: readonly DeviceReport[], most: number): readonly DeviceReport[] {
  if (devices.length <= most) return devices;
  const wears = ({ budget }: DeviceReport): number => Number(budget !== undefined);
  return devices.toSorted((a, b) => wears(b) - wears(a)).slice(0, most);
}
