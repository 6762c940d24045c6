import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { packagePath } from '../../../src/package-path.js';
import { FEEDERS, hasOpenDss } from '../../support/opendss.js';
import { referencePath } from '../../support/reference-path.js';
import { scratch } from '../../support/scratch.js';
import { spawnVvo } from '../../support/vvo-process.js';

async function study(model: string, ...flags: string[]) {
  const { code, stdout } = await spawnVvo(['study', model, '--objective', 'energy', '--json', ...flags]).ended;
  expect(code).toBe(0);
  return JSON.parse(stdout);
}

function countsOf(kind: string, operations: Record<string, number>): number[] {
  return Object.entries(operations).flatMap(([point, count]) => (point.startsWith(`${kind}/`) ? [count] : []));
}

it.skipIf(!hasOpenDss)(
  'a day with OpenDSS as the plant gains 80% of the bound, within limits and budgets',
  async () => {
    const bench = [packagePath('bench/opendss-day.mjs'), '--minutes', '2', '--json'];
    const env = { ...process.env, VVO_REFERENCE_DIR: referencePath() };
    const { local, vvo, shareOfBound } = JSON.parse(
      (await promisify(execFile)(process.execPath, bench, { env })).stdout,
    );
    expect(shareOfBound).toBeGreaterThanOrEqual(0.8);
    expect(vvo.minutesOutOfLimits).toBeLessThanOrEqual(local.minutesOutOfLimits);
    expect(Math.max(...countsOf('tap', vvo.operations))).toBeLessThanOrEqual(30);
    expect(Math.max(...countsOf('capacitor', vvo.operations))).toBeLessThanOrEqual(10);
  },
);

it('the taps do not chase measured clouds', async () => {
  const script = scratch()('cloudy.dss');
  writeFileSync(script, `redirect "${FEEDERS['123-bus']}"\nredirect "${packagePath('bench/opendss-day/day.dss')}"\n`);
  const sun = referencePath('cases/opendss/IEEETestCases/123Bus/PV5sdata1.csv');
  const hours = ['--time-of-day', '09:00', '--duration', '2h'];
  const { scenarios } = await study(
    script,
    '--telemetry',
    'sparse',
    '--solar',
    `${sun},interval=5s,start=09:00`,
    ...hours,
  );
  const [local, vvo] = [scenarios.local, scenarios.vvo].map(({ operations }) =>
    Math.max(...countsOf('tap', operations)),
  );
  expect(scenarios.vvo.minutes_out_of_limits).toBe(0);
  expect(vvo).toBeLessThan(local / 2);
});

it.each(['scada', 'sparse'])('sound meters raise no alarm from dawn to night, with %s telemetry', async (telemetry) => {
  const { alarm_minutes, scenarios } = await study('solar-feeder', '--telemetry', telemetry);
  expect(alarm_minutes).toEqual({});
  expect(scenarios.vvo.minutes_out_of_limits).toBeLessThan(scenarios.local.minutes_out_of_limits / 100);
  expect(scenarios.bound.minutes_out_of_limits).toBe(0);
});
