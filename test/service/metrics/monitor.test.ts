import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadModel } from '../../../src/config/load-model.js';
import { Monitor } from '../../../src/service/metrics/monitor.js';
import { findProgram } from '../../support/servers.js';
import { RAISE_TAP, report, T0, TAP } from './reports.js';

const HOUR_MS = 3_600_000;
const HOLDING = { state: 'holding', mode: 'automatic', alarms: [{ code: 'stale_data', message: 'No frame.' }] };
const held = (timeMs) => report({ timeMs, status: HOLDING, present: undefined, after: undefined, saved: undefined });

function watch(options = {}) {
  const clock = { nowMs: T0 };
  const monitor = new Monitor({ now: () => clock.nowMs, ...options });
  const network = monitor.network('grid');
  network.onRole('leading');
  const series = async (name) => (await monitor.registry.metrics()).split('\n').filter((line) => line.startsWith(name));
  const value = async (name, label = '') => {
    const line = (await series(`${name}{`)).find((each) => each.includes(label));
    return line && Number(line.split(' ').at(-1));
  };
  return { monitor, network, clock, series, value };
}

describe('metrics', () => {
  it.skipIf(!findProgram('promtool'))('pass promtool, whatever a device is called', async () => {
    const { monitor, network } = watch();
    network.onModel((await loadModel('ieee14')).network);
    network.onFrame();
    network.onCycle(report({ devices: [TAP, { ...TAP, point: 'tap/a"b\\c\n} 1/position' }] }));
    const input = await monitor.registry.metrics();
    expect(input).toContain('device="tap/a\\"b\\\\c\\n} 1/position"');
    expect(execFileSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' })).toBe('');
  });

  it('are each in the manual', () => {
    const manual = readFileSync('docs/metrics.md', 'utf8');
    const names = new Monitor().registry.getMetricsAsArray().map(({ name }) => name);
    expect(new Set(manual.match(/(?<=^\| `)vvo_\w+/gm))).toEqual(
      new Set(names.filter((name) => name.startsWith('vvo_'))),
    );
  });

  it('give figures in base units', async () => {
    const { network, clock, value } = watch();
    network.onFrame();
    network.onCycle(report(), { latencyMs: 8 });
    clock.nowMs += 2500;
    expect(await value('vvo_losses_watts', 'optimized')).toBe(12.25e6);
    expect(await value('vvo_solve_duration_seconds_sum')).toBe(0.002);
    expect(await value('vvo_cycle_latency_seconds_sum')).toBe(0.008);
    expect(await value('vvo_frame_age_seconds')).toBe(2.5);
    expect(await value('vvo_device_budget_remaining')).toBe(26);
  });

  it("give the band of most buses, and not the feeder head's fixed voltage", async () => {
    const { network, value } = watch();
    network.onModel((await loadModel('feeder33')).network);
    expect(await value('vvo_voltage_limit_ratio', 'min')).toBe(0.95);
    expect(await value('vvo_voltage_limit_ratio', 'max')).toBe(1.05);
  });

  it('count energy only between cycles in control, and keep what control cost apart', async () => {
    const { network, value } = watch();
    const saving = (hour, lossesMw) => report({ timeMs: T0 + hour * HOUR_MS, saved: { lossesMw, demandMw: -1 } });
    for (const cycle of [saving(0, 1), saving(1, 3), held(T0 + 2 * HOUR_MS), saving(9, 5)]) network.onCycle(cycle);
    expect(await value('vvo_estimated_energy_saved_joules_total', 'losses')).toBe(2 * 3.6e9);
    expect(await value('vvo_estimated_energy_saved_joules_total', 'demand')).toBe(0);
    expect(await value('vvo_estimated_energy_added_joules_total', 'demand')).toBe(3.6e9);
  });

  it('drop what is no longer known, and never show it as zero', async () => {
    const { network, value, series } = watch();
    network.onCycle(report());
    network.onStatus(HOLDING);
    expect(await series('vvo_losses_watts')).toEqual([]);
    expect(await value('vvo_alarms', 'stale_data')).toBe(1);
    network.onRole('standby');
    expect(await series('vvo_state')).toEqual([]);
    expect(await value('vvo_role', 'standby')).toBe(1);
  });

  it('bound the series of devices, and keep those that wear', async () => {
    const { network, series } = watch({ mostDevices: 2 });
    const inverters = [1, 2, 3].map((n) => ({ ...TAP, point: `inverter/${n}/q_setpoint_mvar`, budget: undefined }));
    network.onCycle(report({ devices: [...inverters, TAP] }));
    expect(await series('vvo_device_setting')).toEqual([
      expect.stringContaining(TAP.point),
      expect.stringContaining('inverter/1/'),
    ]);
  });

  it('count a command that never left as unsent', async () => {
    const { network, value } = watch();
    network.onCycle(report({ commands: [RAISE_TAP] }), { published: false });
    expect([await value('vvo_commands_total', '"unsent"'), await value('vvo_commands_total', '"sent"')]).toEqual([
      1, 0,
    ]);
  });
});

describe('what the console is given', () => {
  it('follows a command to its read-back', () => {
    const { network } = watch();
    const outcome = (word) => [{ point: TAP.point, value: 3, outcome: word, tries: 1 }];
    network.onCycle(report({ commands: [RAISE_TAP] }));
    network.onCycle(report({ commands: [RAISE_TAP], outcomes: outcome('retried') }));
    network.onCycle(report({ outcomes: outcome('confirmed') }));
    expect(network.commands.entries.map((entry) => entry.outcome)).toEqual(['retried', 'confirmed']);
  });

  it('keeps repeated advice once', () => {
    const { network } = watch();
    const status = { state: 'advising', mode: 'advisory', alarms: [] };
    for (const timeMs of [T0, T0 + 1000]) network.onCycle(report({ timeMs, status, commands: [RAISE_TAP] }));
    expect(network.commands.entries).toEqual([{ ...RAISE_TAP, timeMs: T0 + 1000, outcome: 'advised' }]);
  });

  it('dates an alarm from when it was first raised, by the clock of the cycles', () => {
    const { network, clock } = watch();
    network.onCycle(held(T0 + HOUR_MS));
    clock.nowMs += 5000;
    network.onStatus(HOLDING);
    expect(network.alarmSinceMs(HOLDING.alarms[0])).toBe(T0 + HOUR_MS);
  });

  it('holds a day of trend in bounded memory', () => {
    const { trend } = watch().network;
    for (let timeMs = T0; timeMs <= T0 + 72 * HOUR_MS; timeMs += 10_000) trend.add(report({ timeMs }));
    const hours = trend.samples.map(({ timeMs }) => (timeMs - T0) / HOUR_MS);
    expect(hours.length).toBeLessThanOrEqual(720);
    expect(hours.at(-1)).toBeGreaterThan(71.9);
    expect(hours[0]).toBeGreaterThanOrEqual(47);
    expect(hours[0]).toBeLessThanOrEqual(48.1);
  });
});
