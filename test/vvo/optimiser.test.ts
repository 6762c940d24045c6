import { describe, expect, it } from 'vitest';
import { loadModel } from '../../src/index.js';
import { BAND, freshLoadFlow, median, relativeError, roughDay, voltagesOf } from '../support/checked-solve.js';
import { scratch } from '../support/scratch.js';
import { seeded } from '../support/seeded.js';
import { BRANCHES, smallCase } from '../support/small-case.js';

const CONTINUOUS = { continuous: true };
const solve = async (model, settings, options = CONTINUOUS) =>
  (await loadModel(model, settings)).solver().solve({}, options);
const small = (parts = {}) => scratch({ 'small.m': smallCase(parts) })('small.m');

describe('the optimum', () => {
  const ipoptMw = { case6ww: 6.80095, ieee14: 12.34211, ieee30: 16.0482, ieee118: 106.0967 };

  it.each(Object.entries(ipoptMw))("of %s has Ipopt's losses, by both methods", async (name, lossesMw) => {
    const model = await loadModel(name, BAND);
    const report = model.solver().solve({}, CONTINUOUS);
    expect(report.status).toBe('optimal');
    expect(relativeError(freshLoadFlow(model, report).losses_mw, lossesMw)).toBeLessThan(2e-5);
    expect(relativeError((await solve(name, { ...BAND, method: 'paper' })).losses.after_mw, lossesMw)).toBeLessThan(
      5e-4,
    );
  });

  it('says what easing a binding limit saves', async () => {
    const [tight, eased] = await Promise.all([1.06, 1.061].map((vmax_pu) => solve('ieee14', { limits: { vmax_pu } })));
    const ceilings = tight.binding.filter(({ point, side }) => point.startsWith('bus/') && side === 'max');
    const promisedMw = ceilings.reduce((sum, limit) => sum + 0.001 * limit.saving_per_unit, 0);
    expect(relativeError(promisedMw, tight.losses.after_mw - eased.losses.after_mw)).toBeLessThan(0.01);
  });

  it('for a flat profile is lower than any nearby setpoints give', async () => {
    const model = await loadModel(small(), { objective: 'voltage' });
    const { setpoints, objective } = model.solver().solve({}, CONTINUOUS);
    const distance = (values) =>
      voltagesOf(model.powerflow({ values }).values).reduce((sum, v) => sum + (v - 1) ** 2, 0);
    expect(relativeError(objective.value, distance(setpoints))).toBeLessThan(1e-3);
    const moves = { 'generator/1/vm_setpoint_pu': 0.001, 'generator/2/vm_setpoint_pu': 0.001, 'tap/4/position': 0.2 };
    for (const [point, move] of Object.entries(moves)) {
      for (const sign of [1, -1]) {
        expect(distance({ ...setpoints, [point]: setpoints[point] + sign * move })).toBeGreaterThan(objective.value);
      }
    }
  });

  it('weighs the losses against the effort of moving', async () => {
    const present = { 'generator/1/vm_setpoint_pu': 1.03, 'generator/2/vm_setpoint_pu': 1.02 };
    const model = await loadModel(small(), { objective: { losses: 1, effort: 0.5 }, controls: ['generators'] });
    const { setpoints, objective } = model.solver().solve({}, CONTINUOUS);
    const sum = (values) =>
      Object.entries(present).reduce(
        (total, [point, pu]) => total + 0.5 * ((values[point] - pu) / 0.1) ** 2,
        model.powerflow({ values }).losses_mw,
      );
    expect(relativeError(objective.value, sum(setpoints))).toBeLessThan(1e-6);
    for (const point of Object.keys(present)) {
      for (const move of [5e-4, -5e-4]) {
        expect(sum({ ...setpoints, [point]: setpoints[point] + move })).toBeGreaterThan(objective.value);
      }
    }
  });

  it('uses a reactive source to its limit where that saves', async () => {
    const add = { reactive_sources: [{ bus: 4, name: 'svc', qmin_mvar: -1, qmax_mvar: 1 }] };
    const { setpoints } = await solve(small(), { add, controls: ['inverters'] });
    expect(setpoints).toEqual({ 'inverter/svc/q_setpoint_mvar': expect.closeTo(1, 3) });
  });
});

describe('whole steps', () => {
  it('keep the limits in a fresh load flow, and report their gap', async () => {
    const model = await loadModel('ieee30', BAND);
    const report = model.solver().solve();
    const steps = Object.entries(report.setpoints).filter(([point]) => /position|steps/.test(point));
    expect(steps.filter(([, value]) => !Number.isInteger(value))).toEqual([]);
    const voltages = voltagesOf(freshLoadFlow(model, report).values);
    expect(Math.min(...voltages)).toBeGreaterThan(0.95 - 1e-5);
    expect(Math.max(...voltages)).toBeLessThan(1.1 + 1e-5);
    expect(report.objective.stepping_gap).toBeCloseTo(report.losses.after_mw / 16.0482 - 1, 5);
  });

  it('move parallel transformers together, whichever way round they are listed', async () => {
    const branch = [...BRANCHES, '4 3 0.01 0.3 0 0 0 0 1.02 0 1'];
    const { setpoints } = await solve(small({ branch }), { objective: 'voltage', limits: { vmin_pu: 1.03 } }, {});
    expect(setpoints['tap/4/position']).not.toBe(0);
    expect(setpoints['tap/5/position']).toBe(-setpoints['tap/4/position']);
  });
});

describe('limits that cannot all be met', () => {
  it('are named, with the setpoints that pass them least and stay in their ranges', async () => {
    const model = await loadModel('feeder33', { limits: { vmin_pu: 1.02, vmax_pu: 1.03 }, controls: ['capacitors'] });
    const report = model.solver().solve();
    const excess = ({ values }) => voltagesOf(values).reduce((sum, v) => sum + Math.max(0, 1.02 - v, v - 1.03), 0);
    const flow = freshLoadFlow(model, report);
    expect(report.status).toBe('infeasible');
    expect(report.violations.filter(({ point }) => point.startsWith('bus/'))).toHaveLength(
      voltagesOf(flow.values).filter((v) => v < 1.02 || v > 1.03).length,
    );
    for (const [point, steps] of Object.entries(report.setpoints)) {
      expect(excess(model.powerflow({ values: { ...report.setpoints, [point]: steps - 1 } }))).toBeGreaterThan(
        excess(flow),
      );
    }
  });

  it('end in a failure without a NaN once the voltage collapses, and the next solve recovers', async () => {
    const solver = (await loadModel('ieee14', BAND)).solver();
    solver.solve({}, CONTINUOUS);
    const collapsed = solver.solve({ 'load/14/p_mw': 900 }, CONTINUOUS);
    expect(collapsed).toMatchObject({ status: 'failed', cause: expect.stringContaining('collapse'), setpoints: {} });
    expect(collapsed.losses).toEqual({ before_mw: null, after_mw: null });
    expect(relativeError(solver.solve({ 'load/14/p_mw': 14.9 }, CONTINUOUS).losses.after_mw, 12.34211)).toBeLessThan(
      2e-5,
    );
  });
});

describe('a warm start', () => {
  it.each([
    ['ieee14', ['branch/4/in_service', 'generator/4/in_service', 'branch/14/in_service']],
    ['ieee118', ['branch/33/in_service', 'generator/7/in_service', 'branch/51/in_service']],
  ])('on %s gives the cold answer through a day of steps and outages', async (name, outages) => {
    const model = await loadModel(name, BAND);
    const [warm, cold] = [model.solver(), model.solver()];
    const iterations = [];
    for (const frame of roughDay(model.powerflow().values, outages, seeded(5))) {
      const [ours, anew] = [warm.solve(frame, CONTINUOUS), cold.solve(frame, { ...CONTINUOUS, cold: true })];
      expect([ours.status, anew.status]).toEqual(['optimal', 'optimal']);
      expect(relativeError(ours.losses.after_mw, anew.losses.after_mw)).toBeLessThan(2e-5);
      iterations.push(ours.iterations);
    }
    expect(median(iterations)).toBeLessThanOrEqual(2);
  });
});
