import { existsSync, readFileSync } from 'node:fs';
import { Command } from 'commander';
import { describe, expect, it, onTestFinished } from 'vitest';
import { simulatorSettings } from '../../simulators/settings.js';
import { startEmbeddedBroker } from '../../src/bus/embedded-broker.js';
import { withPlantFlags } from '../../src/cli/simulator-flags.js';
import { loadConfig } from '../../src/config/load-config.js';
import { ieee14 } from '../simulators/plants.js';
import { scratch } from '../support/scratch.js';
import { runVvo, spawnVvo } from '../support/vvo-process.js';

const flagsOf = (...args: string[]) =>
  withPlantFlags(new Command().exitOverride().configureOutput({ writeErr: () => {} }))
    .parse(args, { from: 'user' })
    .opts();

describe("the plant's flags", () => {
  it('take faults and profiles with their keys', () => {
    expect(flagsOf('--fault', 'manual-move:tap/8,value=-2,after=5min', '--fault', 'silence,for=1h').fault).toEqual([
      { kind: 'manual_move', target: 'tap/8', value: -2, after: '5min' },
      { kind: 'silence', for: '1h' },
    ]);
    const solar = { file: 'C:\\roofs, 2027.csv', interval: '5s', start: '09:00', column: 2, date_order: 'day-first' };
    expect(
      flagsOf('--solar', 'C:\\roofs, 2027.csv,interval=5s,start=09:00,column=2,date-order=day-first').solar,
    ).toEqual(solar);
  });

  it.each([
    ['--fault', 'stuk:tap/8', 'did you mean "stuck"'],
    ['--fault', 'silence,after=5', 'after=5: It must be a duration'],
    ['--load', 'a.csv,intervall=5s', 'did you mean "interval"'],
    ['--time-of-day', '25:00', 'a time of day'],
  ])('refuse %s %s', (flag, text, cause) => {
    expect(() => flagsOf(flag, text)).toThrow(cause);
  });
});

it.each([
  ['faults:\n    - kind: silence\n    - { kind: stuck, target: tap/88 }', 'vvo.yaml:5: the target "tap/88"'],
  ['telemetry: [sparse, bus/99/vm_pu]', 'vvo.yaml:3: the telemetry "bus/99/vm_pu"'],
  ['day: 2027-02-30', 'vvo.yaml:3: simulator.day'],
  ['interval: 0s', 'vvo.yaml:3: simulator.interval'],
])('the setting %j is refused by its line', (text, message) => {
  const config = loadConfig(scratch({ 'vvo.yaml': `model: ieee14\nsimulator:\n  ${text}\n` })('vvo.yaml'));
  expect(() => simulatorSettings(ieee14, config, 'study')).toThrow(message);
});

describe('vvo study', () => {
  it("plays the user's profile, prints JSON, writes its page and shows progress", async () => {
    const path = scratch({ 'load.csv': 'Zeit;Last\n00:00;1,0\n12:00;1,0\n' });
    const args = [
      'study',
      'feeder33',
      '--load',
      path('load.csv'),
      '--duration',
      '10min',
      '--json',
      '--html',
      path('day.html'),
    ];
    const { code, stdout, stderr } = await spawnVvo(args).ended;
    expect(code).toBe(0);
    const { none, vvo } = JSON.parse(stdout).scenarios;
    // Baran and Wu's feeder loses 202.68 kW at full load, and falls to 0.9131 pu.
    expect(6000 * none.losses_mwh).toBeCloseTo(202.68, 1);
    expect(none.vmin_pu).toBeCloseTo(0.9131, 4);
    expect([none.minutes_out_of_limits, vvo.minutes_out_of_limits]).toEqual([10, 0]);
    expect(stderr).toContain('studying feeder33: 50%');
    expect(readFileSync(path('day.html'), 'utf8')).toContain('<h1>feeder33: 10 min from 00:00');
  });

  it('refuses a page that would replace another kind of file', async () => {
    const path = scratch();
    const { code, stderr } = await spawnVvo(['study', 'ieee14', '--html', path('feeder.dss')]).ended;
    expect([code, stderr, existsSync(path('feeder.dss'))]).toEqual([2, expect.stringContaining('.html'), false]);
  });
});

it('vvo simulate closes the loop with vvo run, and goes to local control while its commands are lost', async () => {
  const broker = await startEmbeddedBroker();
  onTestFinished(() => broker.close());
  const shared = ['feeder33', '--bus', broker.url, '--clock', 'stream'];
  const faults = ['--fault', 'lost_commands,after=15min,for=5min'];
  const simulator = spawnVvo(['simulate', ...shared, '--steady', '--duration', '25min', '--json', ...faults]);
  const controller = await runVvo([...shared, '--mode', 'automatic']);
  const { code, stdout } = await simulator.ended;
  await controller.stop();
  const frames = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ type }) => type === 'frame');
  expect([code, frames.length]).toEqual([0, 25]);
  expect(frames[14].losses_mw).toBeLessThan(0.98 * frames[0].losses_mw);
  expect([14, 19, 24].map((minute) => frames[minute].heartbeat)).toEqual([true, false, true]);
});
