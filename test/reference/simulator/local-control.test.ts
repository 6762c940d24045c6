import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { Plant } from '../../../simulators/plant.js';
import { loadModel } from '../../../src/config/load-model.js';
import { packagePath } from '../../../src/package-path.js';
import { hasOpenDss, PYTHON } from '../../support/opendss.js';
import { referencePath } from '../../support/reference-path.js';

const HOURLY = Array.from({ length: 24 }, (_, hour) => 0.7 - 0.3 * Math.cos((Math.PI * hour) / 12));
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const travel = (positions: number[]) =>
  sum(positions.slice(1).map((position, at) => Math.abs(position - positions[at])));

it.skipIf(!hasOpenDss).each(['13Bus/IEEE13Nodeckt.dss', '123Bus/IEEE123Master.dss'])(
  'over a day, the regulators of %s move as they do in OpenDSS',
  async (name) => {
    const path = referencePath('cases/opendss/IEEETestCases', name);
    const output = execFileSync(PYTHON, [packagePath('test/peers/opendss_day.py'), path, JSON.stringify(HOURLY)]);
    const theirs: { taps: Record<string, number>; losses_mw: number }[] = JSON.parse(String(output));

    const { network } = await loadModel(path);
    const load = { name: 'load', hours: [...HOURLY.keys(), 24], p: [...HOURLY, HOURLY[0]] };
    const plant = new Plant(network, {
      startMs: 0,
      profiles: new Map([['load', load]]),
      telemetry: ['tap/*/position'],
    });
    const ours = theirs.map((_, at) => ({
      taps: plant.advanceTo(600_000 * at)?.values ?? {},
      lossesMw: plant.state?.lossesMw ?? 0,
    }));

    for (const point of Object.keys(theirs[0].taps)) {
      const [mine, peer] = [ours, theirs].map((day) => day.map(({ taps }) => taps[point] as number));
      const gaps = mine.map((position, at) => Math.abs(position - peer[at]));
      // The plant's controllers look once a minute and OpenDSS's every 5 s, so a sample may fall between their steps.
      expect(Math.max(...gaps)).toBeLessThanOrEqual(1);
      expect(sum(gaps)).toBeLessThan(0.05 * gaps.length);
      expect(travel(mine)).toBe(travel(peer));
    }
    expect(sum(ours.map(({ lossesMw }) => lossesMw)) / sum(theirs.map(({ losses_mw }) => losses_mw))).toBeCloseTo(1, 4);
  },
);
