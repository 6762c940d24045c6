/** The setpoints of `vvo solve`, as `--out` writes them, put into the real engine. */
import { describe, expect, it } from 'vitest';
import { loadModel } from '../../../src/index.js';
import { type EngineResult, FEEDERS, hasOpenDss, solveInOpenDss, voltageGapPu } from '../../support/opendss.js';
import { scratch } from '../../support/scratch.js';
import { spawnVvo } from '../../support/vvo-process.js';

const [VMIN, VMAX] = [0.95, 1.05];
/** What the solver's tolerance may leave of a limit that binds. */
const SLACK_PU = 1e-5;

function beyondLimits({ service }: EngineResult) {
  return Object.entries(service)
    .map(([point, pu]) => ({ point, pu, excessPu: Math.max(VMIN - pu, pu - VMAX) }))
    .filter(({ excessPu }) => excessPu > SLACK_PU);
}

const totalExcessPu = (result: EngineResult) => beyondLimits(result).reduce((sum, each) => sum + each.excessPu, 0);

/** Solves, and checks that the engine finds the voltages, losses and violations that the report predicts. */
async function solveAndCheck(script: string, objective: string) {
  const out = scratch()('setpoints.dss');
  const { code, stdout } = await spawnVvo(['solve', script, '--objective', objective, '--json', '--out', out]).ended;
  const report = JSON.parse(stdout);
  const [local, vvo] = solveInOpenDss(
    { script, service: true },
    { script, service: true, commands: [`redirect "${out}"`] },
  );
  expect([report.status, code]).toEqual(report.violations.length > 0 ? ['infeasible', 1] : ['optimal', 0]);
  expect(report.setpoints).toMatchObject(vvo.settings);
  expect(voltageGapPu(report.values, vvo)).toBeLessThan(1e-4);
  expect(Math.abs(report.losses.after_mw / vvo.lossesMw - 1)).toBeLessThan(1e-3);

  const named = new Map(report.violations.map(({ point, value }) => [point, value]));
  for (const { point, pu } of beyondLimits(vvo)) expect(named.get(point), point).toBeCloseTo(pu, 4);
  const figuresOf = (result: EngineResult) => ({
    sourceMw: result.sourceMw,
    lossesMw: result.lossesMw,
    beyond: beyondLimits(result).length,
    worstPu: Math.max(0, ...beyondLimits(result).map(({ excessPu }) => excessPu)),
  });
  const figures = JSON.stringify({
    local: figuresOf(local),
    vvo: figuresOf(vvo),
    gapPu: voltageGapPu(report.values, vvo),
  });
  return { report, local, vvo, figures };
}

describe.skipIf(!hasOpenDss)('in OpenDSS (needs opendssdirect.py), the setpoints', () => {
  const reachable = ['13-bus', '123-bus', '8500-node', 'ckt5', 'J1', 'solar-feeder'];

  it.for(reachable.flatMap((feeder) => ['energy', 'losses'].map((objective) => [feeder, objective])))(
    'of %s for %s keep the limits, and do no worse than local control that keeps them',
    async ([feeder, objective], { annotate }) => {
      const { report, local, vvo, figures } = await solveAndCheck(FEEDERS[feeder], objective);
      await annotate(figures);
      expect(report.violations).toEqual([]);
      const power = objective === 'energy' ? 'sourceMw' : 'lossesMw';
      if (totalExcessPu(local) === 0) expect(vvo[power]).toBeLessThanOrEqual(local[power] * (1 + 1e-7));
    },
  );

  it.for(['34-bus', '37-bus'])(
    'of %s name the limits that they cannot keep, and pass them less than local control does',
    async (feeder, { annotate }) => {
      const { local, vvo, figures } = await solveAndCheck(FEEDERS[feeder], 'energy');
      await annotate(figures);
      expect(totalExcessPu(vvo)).toBeLessThan(totalExcessPu(local));
    },
  );

  it.for([
    ['8500-node', 1.05, 'energy'],
    ['123-bus', 0.7, 'energy'],
    ['123-bus', 1.6, 'losses'],
  ])('of %s at %s of its load keep the limits, near the fractional optimum', async ([feeder, share, objective]) => {
    const path = scratch({ 'scaled.dss': `redirect "${FEEDERS[feeder]}"\nset loadmult=${share}` });
    const { report } = await solveAndCheck(path('scaled.dss'), objective);
    expect(report.violations).toEqual([]);
    expect(report.objective.stepping_gap).toBeLessThan(0.015);
  });

  it.for(['varfollowinverter=yes %cutin=20 %cutout=20', '%pminnovars=30'])(
    'ask nothing at dusk of inverters with %s',
    async (property) => {
      const dusk = `redirect "${FEEDERS['solar-feeder']}"\nbatchedit pvsystem..* irradiance=0.1 ${property}`;
      const { report } = await solveAndCheck(scratch({ 'dusk.dss': dusk })('dusk.dss'), 'losses');
      const asked = Object.entries(report.setpoints).filter(([point]) => point.startsWith('inverter/'));
      expect(new Set(asked.map(([, mvar]) => mvar))).toEqual(new Set([0]));
    },
  );

  it('are solved as a snapshot, where the script ends in a time series', async () => {
    const path = scratch({ 'day.dss': `redirect "${FEEDERS['solar-feeder']}"\nsolve mode=daily number=7` });
    const { report } = await solveAndCheck(path('day.dss'), 'energy');
    expect(report.status).toBe('optimal');
  });
});

it('keeps the limits of the 8500-node feeder while its load drifts across the edges of its steps', async () => {
  const model = await loadModel(FEEDERS['8500-node'], { objective: 'energy' });
  const loads = Object.entries(model.powerflow().values).filter(([point]) => /^load\/.*\/(p_mw|q_mvar)$/.test(point));
  const solver = model.solver();
  const answers = [0, 1, 2, 3, 4, 3, 1, -1, -3, -5].map((k) =>
    solver.solve(Object.fromEntries(loads.map(([point, value]) => [point, (1 + 0.003 * k) * Number(value)]))),
  );
  expect(answers.flatMap(({ violations }) => violations)).toEqual([]);
  expect(new Set(answers.map(({ setpoints }) => JSON.stringify(setpoints))).size).toBeGreaterThan(2);
});
