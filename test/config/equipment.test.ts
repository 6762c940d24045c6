import { describe, expect, it } from 'vitest';
import { loadModel } from '../../src/config/load-model.js';
import { powerflow } from '../../src/library/powerflow.js';
import { scratch } from '../support/scratch.js';
import { BRANCHES, BUSES, GENERATORS, smallCase } from '../support/small-case.js';

function modelOf(keys: string, text = smallCase(), overrides = {}) {
  return loadModel(scratch({ 'a.yaml': `model: a.m\n${keys}`, 'a.m': text })('a.yaml'), overrides);
}

async function flowOf(keys: string, text = smallCase(), values = {}) {
  const report = powerflow(await modelOf(keys, text), { values });
  if (!report.converged) throw new Error(report.cause);
  return report.values as Record<string, number>;
}

const withBus = (at: number, row: string) => smallCase({ bus: BUSES.with(at, `${row} 1 1 0 66 1 1.08 0.92`) });
const withBranch = (at: number, row: string) => smallCase({ branch: BRANCHES.with(at, row) });
const PARALLEL = smallCase({ branch: [...BRANCHES, BRANCHES[3], BRANCHES[3]] });

describe('configured equipment', () => {
  it.each([
    [
      'add: { capacitors: [{ bus: 4, steps: 3, step_mvar: 1.5 }] }',
      { 'capacitor/4/steps': 2 },
      withBus(3, '4 1 7 2 0 3'),
    ],
    ['add: { reactors: [{ bus: 4, step_mvar: 2, initial: 1 }] }', {}, withBus(3, '4 1 7 2 0 -2')],
    ['devices: { capacitor/3: { steps: 3 } }', {}, smallCase()],
    ['devices: { capacitor/3: { steps: 3 } }', { 'capacitor/3/steps': 1 }, withBus(2, '3 1 26 9 0 2')],
    ['devices: { Capacitor/3/steps: { step_mvar: 0.5 } }', {}, withBus(2, '3 1 26 9 0 2')],
    ['devices: { tap/4: { step_percent: 2, initial: 2 } }', {}, withBranch(3, '3 4 0.01 0.3 0 0 0 0 0.98/1.04 0 1')],
    ['add: { taps: [{ branch: 2 }] }', { 'tap/2/position': -8 }, withBranch(1, '1 3 0.05 0.16 0.02 0 0 0 1/0.95 0 1')],
    [
      'add: { reactive_sources: [{ bus: 4, p_mw: 3, qmin_mvar: -9, qmax_mvar: 9, rating_mva: 5 }] }',
      { 'inverter/4/q_setpoint_mvar': 9 },
      withBus(3, '4 1 7-3 2-4 0 0'),
    ],
    [
      'add: { generators: [{ bus: 4, p_mw: 3, qmin_mvar: -5, qmax_mvar: 5, vm_setpoint_pu: 1.01 }] }',
      {},
      smallCase({ gen: [...GENERATORS, '4 3 0 5 -5 1.01 100 1 9 0'], after: 'mpc.bus(4, 2) = 2;' }),
    ],
  ])('%s at %j acts as the same written into the case', async (keys, values, text) => {
    const [configured, written] = [await flowOf(keys, smallCase(), values), await flowOf('', text)];
    for (const point of ['bus/3/vm_pu', 'bus/4/vm_pu', 'bus/4/va_deg']) {
      expect(configured[point]).toBeCloseTo(written[point], 8);
    }
  });

  it('gives loads their ZIP shares, a single name before a pattern', async () => {
    const values = await flowOf(
      'loads: { 4: { zip: { i: 1 }, zip_reactive: { p: 1 } }, "*": { zip: { z: 0.5, p: 0.5 } } }',
    );
    expect(values['load/3/q_mvar']).toBeCloseTo(9 * (0.5 + 0.5 * values['bus/3/vm_pu'] ** 2), 9);
    expect(values['load/4/p_mw']).toBeCloseTo(7 * values['bus/4/vm_pu'], 9);
    expect(values['load/4/q_mvar']).toBeCloseTo(2, 9);
  });

  it('sets voltage limits, and a flag holds at every bus', async () => {
    const keys = 'limits: { vmin_pu: 0.95, buses: { 4: { vmin_pu: 0.99, vmax_pu: 1.02 } } }';
    const bands = async (overrides) =>
      (await modelOf(keys, smallCase(), overrides)).network.voltageLimits
        .slice(2)
        .flatMap(({ min, max }) => [min, max]);
    expect(await bands({})).toEqual([0.95, 1.08, 0.99, 1.02]);
    expect(await bands({ limits: { vmin_pu: 0.9 } })).toEqual([0.9, 1.08, 0.9, 1.02]);
  });

  it('sets ratings in MVA and in amperes', async () => {
    const { network } = await modelOf('limits: { branches: { branch/1: { rating_mva: 40 }, 2: { rating_a: 500 } } }');
    expect(network.elements[0].ratingPu).toBeCloseTo(0.4, 12);
    expect(network.elements[1].ratingPu).toBeCloseTo((Math.sqrt(3) * 66 * 0.5) / 100, 12);
  });

  it('parts parallel transformers, and gangs others', async () => {
    const gangs = async (keys: string) =>
      (await modelOf(keys, PARALLEL)).network.devices
        .filter(({ group }) => group === 'taps')
        .map(({ gang }) => gang?.id);
    expect(await gangs('devices: { tap/5: { gang: false } }')).toEqual(['tap/4/position', undefined, 'tap/4/position']);
    expect(await gangs('devices: { tap/4: { gang: a }, tap/5: { gang: a } }')).toEqual(['a', 'a', undefined]);
  });

  it.each([
    ['devices: { tap/1: { min: 0 } }', /a\.yaml:2: devices\.tap\/1: the model has no such device; it has tap\/4$/],
    ['devices: { capacitr/3: { min: 0 } }', /did you mean "capacitor\/3"/],
    ['devices: { tap/4: { min: 0.9 } }', /tap\/4\.min: must be a whole number of steps/],
    ['devices: { tap/4: { min: 3, max: 2 } }', /leaves no setting/],
    ['devices: { tap/4: { min: -200 } }', /by more than half/],
    ['devices: { tap/4: { step_mvar: 1 } }', /is for capacitors/],
    ['devices: { generator/2: { max: 69 } }', /must be in pu/],
    ['devices: { tap/4: { gang: a }, capacitor/3: { gang: a } }', /not of one kind/],
    ['add: { capacitors: [{ bus: 3, step_mvar: 1 }] }', /capacitor\/3\/steps exists already/],
    ['add: { taps: [{ branch: 4 }] }', /has a tap already/],
    ['loads: { "*": { zip: { z: 40, i: 30, p: 30 } } }', /must add up to 1, not 100/],
    ['limits: { vmin_pu: 1.05, vmax_pu: 0.95 }', /is above the highest/],
    [
      'add: { reactors: [{ bus: 9, step_mvar: 1 }] }\nloads: { 8: {} }',
      /2 problems:\n.*yaml:2: .*bus as 9.*\n.*yaml:3: loads\.8/,
    ],
  ])('refuses %s', async (keys, message) => {
    await expect(modelOf(keys)).rejects.toThrow(message);
  });
});
