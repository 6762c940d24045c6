/** The Python plant and `vvo run`, as two processes with Mosquitto between them. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../../src/package-path.js';
import { type Broker, hasMosquitto, startMosquitto } from '../../support/brokers.js';
import { FEEDERS, hasOpenDss, PYTHON } from '../../support/opendss.js';
import { runVvo, tempFolder } from '../../support/vvo-process.js';

async function play(script: string, args: string[]) {
  const command = [packagePath('simulators/opendss'), script, '--json', ...args];
  const { stdout } = await promisify(execFile)(PYTHON, command, { timeout: 120_000 });
  const lines = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  return {
    states: lines.filter(({ type }) => type === 'state'),
    receipts: lines.filter(({ type }) => type === 'setpoints'),
  };
}

describe.skipIf(!hasOpenDss || !hasMosquitto)(
  'with OpenDSS as the plant (needs opendssdirect.py and mosquitto)',
  () => {
    let broker: Broker;
    beforeAll(async () => {
      broker = await startMosquitto();
    });
    afterAll(() => broker.stop());

    async function playBeside(script: string, mode: string, args: string[]) {
      const link = ['--bus', broker.url, '--clock', 'stream', '--name', `plant-${process.hrtime.bigint()}`];
      const vvo = await runVvo([script, ...link, '--mode', mode, '--objective', 'energy', '--state', tempFolder()]);
      await vvo.ready();
      return play(script, [...link, ...args]).finally(() => vvo.stop());
    }

    it.for([
      ['solar-feeder', '11:00', 'all'],
      ['13-bus', '11:00', 'all'],
      ['123-bus', '13:00', 'sparse'],
    ])(
      'VVO keeps the limits of %s on less power than local control',
      async ([feeder, time, telemetry], { annotate }) => {
        const args = ['--time-of-day', time, '--duration', '90min', '--telemetry', telemetry];
        const local = await play(FEEDERS[feeder], [...args, '--offline']);
        const vvo = await playBeside(FEEDERS[feeder], 'automatic', args);
        expect(vvo.states).toHaveLength(90);
        expect(vvo.receipts.filter(({ cause, refused }) => cause || Object.keys(refused).length > 0)).toEqual([]);

        const [before, after] = [local, vvo].map(({ states }) => {
          const settled = states.slice(45);
          return {
            demandMw: settled.reduce((sum, { demand_mw }) => sum + demand_mw, 0) / settled.length,
            lowestPu: Math.min(...settled.map(({ min_voltage_pu }) => min_voltage_pu)),
            highestPu: Math.max(...settled.map(({ max_voltage_pu }) => max_voltage_pu)),
            controls: [...new Set(settled.map(({ control }) => control))],
          };
        });
        await annotate(JSON.stringify({ before, after }));
        expect(after.controls).toEqual(['remote']);
        expect(after.lowestPu).toBeGreaterThanOrEqual(0.95);
        expect(after.highestPu).toBeLessThanOrEqual(1.05);
        expect(after.demandMw).toBeLessThan(before.demandMw);
      },
    );

    it('advice moves nothing', async () => {
      const args = ['--time-of-day', '11:00', '--duration', '10min'];
      const local = await play('solar-feeder', [...args, '--offline']);
      const advised = await playBeside('solar-feeder', 'advisory', args);
      expect(advised.receipts).toEqual([]);
      expect(advised.states.map(({ settings }) => settings)).toEqual(local.states.map(({ settings }) => settings));
    });
  },
);
