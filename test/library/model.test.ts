import { describe, expect, it } from 'vitest';
import { loadModel } from '../../src/index.js';
import { scratch } from '../support/scratch.js';
import { GENERATORS, SAME_NETWORK, smallCase } from '../support/small-case.js';

const modelOf = (text: string, settings = {}) => loadModel(scratch({ 'a.m': text })('a.m'), settings);
const optimumOf = async (text: string) => (await modelOf(text)).solver().solve({}, { continuous: true });

describe('a model', () => {
  it.each(Object.entries(SAME_NETWORK))("with %s has the plain one's optimum", async (_, text) => {
    const [awkward, plain] = [await optimumOf(text), await optimumOf(smallCase())];
    expect(awkward.status).toBe('optimal');
    expect(Math.abs(awkward.losses.after_mw / plain.losses.after_mw - 1)).toBeLessThan(2e-5);
  });

  it('with fixed reactive power keeps it at the optimum', async () => {
    const model = await modelOf(smallCase({ gen: GENERATORS.with(1, '2 14 4 4 4 1.02 100 1 30 0') }));
    const { status, setpoints } = model.solver().solve();
    expect(status).toBe('optimal');
    expect(model.powerflow({ values: setpoints }).values['generator/2/q_mvar']).toBeCloseTo(4, 3);
  });

  it('has setpoints only for what may move and is in service', async () => {
    const model = await modelOf(SAME_NETWORK['units out of service'], { controls: ['generators'] });
    expect(Object.keys(model.solver().solve().setpoints)).toEqual([1, 2].map((k) => `generator/${k}/vm_setpoint_pu`));
  });

  it('keeps values between solves, and takes none from a set that it refuses', async () => {
    const model = await loadModel('ieee14');
    const solver = model.solver();
    solver.solve({ 'LOAD/9/p_kw': 40_000 });
    expect(() => solver.solve({ 'load/9/p_mw': 1, 'branch/3/in_service': 2 })).toThrow(/true, false, 1 or 0/);
    expect(() => solver.solve({ 'tap/8/position': -200 })).toThrow(/a position that a tap can have/);
    expect(() => solver.solve({ 'load/99/p_mw': 1 })).toThrow(/no point "load\/99\/p_mw"/);
    expect(solver.solve().losses.before_mw).toBeCloseTo(
      model.powerflow({ values: { 'load/9/p_mw': 40 } }).losses_mw,
      6,
    );
  });

  it('in advisory mode gives advice and no commands', async () => {
    const model = await loadModel('feeder33');
    const step = model.controller().step({ time: 0, values: { ...model.powerflow().values, 'bus/99/vm_pu': 1 } });
    expect(step).toMatchObject({ state: 'advising', commands: [], refused: [{ cause: 'unknown_point' }] });
    expect(step.advice).not.toEqual([]);
  });
});
