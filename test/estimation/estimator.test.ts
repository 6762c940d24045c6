import { describe, expect, it } from 'vitest';
import { normalStream } from '../../simulators/random.js';
import { estimatorOptions } from '../../src/config/estimator-options.js';
import { loadConfig } from '../../src/config/load-config.js';
import { loadModel } from '../../src/config/load-model.js';
import { DEFAULT_ESTIMATOR_OPTIONS } from '../../src/estimation/types.js';
import { readMatpower } from '../../src/formats/matpower/index.js';
import { LoadFlow } from '../../src/powerflow/load-flow.js';
import { SAME_NETWORK } from '../support/small-case.js';
import { devicePoints, estimated, Field, HOUR, named, Observer, type Values, withImpedancesOff } from './field.js';

const modelOf = async (name: string) => (await loadModel(name)).network;
const [ieee14, feeder33, solar] = await Promise.all(['ieee14', 'feeder33', 'solar-feeder'].map(modelOf));
const networks = Object.entries({ ieee14, feeder33, solar });
const day = { frameMs: 2 * HOUR };

describe.each(networks)('the estimate of %s', (_, network) => {
  it('is the state itself, given every point with no noise', () => {
    const worst = new Field(network, { ...day, telemetry: ['*'], noise: false }).worstOver(4);
    expect(worst).toMatchObject({ losses: expect.closeTo(0, 3), voltagePu: expect.closeTo(0, 4), named: [] });
  });

  it('is the state itself, given only the units and the devices', () => {
    const units = [...new Set(network.units.map(({ kind }) => `${kind}/*/p_mw`))];
    const telemetry = [...units, 'load/*/q_mvar', ...devicePoints(network)];
    const worst = new Field(network, { ...day, telemetry, noise: false }).worstOver(6);
    expect(worst).toMatchObject({ losses: expect.closeTo(0, 3), voltagePu: expect.closeTo(0, 4), named: [] });
  });

  it('has the losses within 2% from noisy flows with no load metered', () => {
    const worst = new Field(network, { ...day, telemetry: 'flows' }).worstOver(12);
    expect(worst.losses).toBeLessThan(0.02);
    expect(worst.named).toEqual([]);
  });

  it('scales the loads to the head and ten voltages', () => {
    const worst = new Field(network, { ...day, telemetry: 'sparse', loadScale: 0.7 }).worstOver(12);
    expect(worst.voltagePu).toBeLessThan(0.005);
    expect(worst.named).toEqual([]);
  });

  it('is a load flow of its own conditions', () => {
    const { state } = estimated(new Field(network).step());
    const flow = new LoadFlow(network).solve(state.conditions, { reactiveLimits: true });
    expect(flow).toMatchObject({ state: { lossesMw: expect.closeTo(state.lossesMw, 6) } });
  });

  it('takes few iterations when warm, and the same ones each time', () => {
    const [first, second] = [0, 1].map(() => new Field(network).run(5).map(estimated));
    expect(first[4].fit.iterations).toBeLessThanOrEqual(3);
    expect(second).toEqual(first);
  });
});

describe('poor telemetry', () => {
  it('finds the load of a feeder from a few voltages alone', () => {
    const telemetry = [...devicePoints(feeder33), ...[6, 18, 25, 33].map((bus) => `bus/${bus}/vm_pu`)];
    const field = new Field(feeder33, { telemetry, loads: 'steady', loadScale: 0.5, noise: false });
    // The file's load is 3.715 MW.
    const { demandMw, lossesMw } = estimated(field.step()).state;
    expect((demandMw - lossesMw) / 3.715).toBeCloseTo(0.5, 1);
  });

  it('gives an unmetered load the level of the metered ones', () => {
    const telemetry = [...devicePoints(feeder33), 'load/*'];
    const field = new Field(feeder33, { telemetry, loads: 'steady', loadScale: 0.6, noise: false });
    const result = field.step((values) => {
      for (const name of ['load/24/p_mw', 'load/24/q_mvar', 'load/30/q_mvar']) delete values[name];
    });
    expect(field.errorsOf(result).losses).toBeLessThan(1e-4);
  });

  it("takes a phase that has no meter from its unit's total", () => {
    const unit = solar.units.find(({ kind, ports }) => kind === 'load' && ports.length === 3);
    const telemetry = ['load/*/p_mw', 'load/*/q_mvar', 'inverter/*/p_mw', `load/${unit?.name}/p_mw/1`];
    const field = new Field(solar, { telemetry: [...telemetry, ...devicePoints(solar)], noise: false });
    expect(field.errorsOf(field.step()).losses).toBeLessThan(1e-3);
  });

  it('takes in points that are first sent later', () => {
    const field = new Field(ieee14, { noise: false });
    field.step((values) => {
      for (const name of Object.keys(values)) if (/^(load|branch)/.test(name)) delete values[name];
    });
    expect(field.errorsOf(field.step()).losses).toBeLessThan(1e-4);
  });

  it.each(Object.keys(SAME_NETWORK))('copes with %s', (kind) => {
    const field = new Field(readMatpower(SAME_NETWORK[kind], 'small.m'), { ...day, telemetry: 'all' });
    const worst = field.worstOver(4);
    expect(worst.voltagePu).toBeLessThan(0.002);
    expect(worst.named).toEqual([]);
  });
});

describe('a model that is 5% off', () => {
  it.each([0.95, 1.05])('is corrected by the feedback, with impedances at %f', (value) => {
    const faults = [{ kind: 'impedance_error', value }] as const;
    const worst = new Field(feeder33, { faults, loads: 'steady' }).worstOver(10);
    expect(worst.modelPu).toBeGreaterThan(0.003);
    expect(worst.voltagePu).toBeLessThan(0.001);
    expect(worst.named).toEqual([]);
  });

  it('raises no alarm when R and X are each off by themselves', () => {
    const normal = normalStream(1);
    const actual = withImpedancesOff(ieee14, () => normal() > 0);
    const worst = new Field(ieee14, { ...day, actual, telemetry: 'all' }).worstOver(12);
    expect(worst.voltagePu).toBeLessThan(0.002);
    expect(worst.named).toEqual([]);
  });
});

describe('generators at their reactive limits', () => {
  it.each([
    ['metered', ['all']],
    ['unmetered', ['load/*', 'generator/*/p_mw', ...devicePoints(ieee14)]],
  ])('let their voltages go and take them back, when %s', (_, telemetry) => {
    const field = new Field(ieee14, { telemetry, loads: 'steady', loadScale: 0.9, noise: false });
    field.step();
    const end = field.plant.inject({ kind: 'load_step', value: 1.5 });
    expect(field.worstOver(2)).toMatchObject({ voltagePu: expect.closeTo(0, 4), named: [] });
    // The unit at bus 2 may give 50 Mvar.
    expect(field.plant.state?.regulatedQ[1]).toBe(0.5);
    end();
    expect(field.worstOver(2)).toMatchObject({ voltagePu: expect.closeTo(0, 4), named: [] });
  });
});

describe('topology', () => {
  it.each(['branch/3', 'generator/1', 'generator/2'])('follows %s out of service and back', (target) => {
    const field = new Field(ieee14, { loadScale: 0.7 });
    field.step();
    const end = field.plant.inject({ kind: 'outage', target });
    const during = field.worstOver(2);
    end();
    for (const worst of [during, field.worstOver(2)]) {
      expect(worst.losses).toBeLessThan(0.02);
      expect(worst.named).toEqual([]);
    }
  });

  it('drops a dead island, whatever its loads still read', () => {
    const field = new Field(feeder33);
    field.step();
    field.plant.inject({ kind: 'outage', target: 'branch/22' });
    const result = estimated(field.step((values) => Object.assign(values, { 'load/24/p_mw': 0.42 })));
    const dead = feeder33.buses.filter(({ nodes }) => !result.state.live[nodes[0]]).map(({ name }) => name);
    expect(dead).toEqual(['23', '24', '25']);
    expect(field.errorsOf(result).losses).toBeLessThan(0.02);
    expect(named(result)).toEqual([]);
  });
});

describe('the verdict', () => {
  const fails = (cause: string, words = '') => ({ status: 'failed', cause, message: expect.stringContaining(words) });

  it('is no data before the first frame', () => {
    const { estimator, readings } = new Observer(ieee14);
    expect(estimator.estimate(readings)).toMatchObject(fails('no-data'));
  });

  it.each<[string, Values]>([
    ['device states alone', { 'tap/8/position': 0 }],
    ['one voltage', { 'bus/14/vm_pu': 1.0355 }],
    ['voltages that generators hold', { 'bus/1/vm_pu': 1.06, 'bus/2/vm_pu': 1.045, 'bus/3/vm_pu': 1.01 }],
    ['a few small loads', { 'load/11/p_mw': 3.5, 'load/12/p_mw': 6.1, 'load/5/p_mw': 7.6 }],
    ['bad quality throughout', { 'bus/14/vm_pu': { value: 1, quality: 'bad' } }],
  ])('is too little data with %s', (_, values) => {
    expect(new Observer(ieee14).see(values)).toMatchObject(fails('too-little-data'));
  });

  it('names a branch that is open though it is said to be closed, and recovers', () => {
    const field = new Field(ieee14);
    field.step();
    const end = field.plant.inject({ kind: 'outage', target: 'branch/7' });
    const result = field.step((values) => Object.assign(values, { 'branch/7/in_service': true }));
    expect(result).toMatchObject(fails('does-not-fit', 'branch/7 carries 0%'));
    end();
    expect(field.worstOver(1).named).toEqual([]);
  });

  it('does not give up customers whose meters show them alive', () => {
    const field = new Field(feeder33, { telemetry: 'sparse' });
    const result = field.step((values) => Object.assign(values, { 'branch/25/in_service': false }));
    expect(result).toMatchObject(fails('does-not-fit', 'the switch states say that it is dead'));
  });

  it('is that nothing fits when no source runs', () => {
    const result = new Field(feeder33).step((values) => Object.assign(values, { 'generator/1/in_service': false }));
    expect(result).toMatchObject(fails('does-not-fit', 'no source'));
  });

  it('is a poor fit with meters far worse than stated, and a good one once that is stated', () => {
    const noise = { power: 0.06, voltagePu: 0.006 };
    expect(new Field(ieee14, { noise }).step()).toMatchObject(fails('does-not-fit'));
    const estimator = { powerAccuracy: 0.06, voltageAccuracyPu: 0.006 };
    const { index } = estimated(new Field(ieee14, { noise, estimator }).step()).fit;
    expect(index).toBeGreaterThan(0.5);
    expect(index).toBeLessThan(1.3);
  });

  it('is a failure past voltage collapse, and recovers', () => {
    const field = new Field(feeder33);
    field.step();
    const end = field.plant.inject({ kind: 'collapse' });
    expect(field.step().status).toBe('failed');
    end();
    expect(field.worstOver(1).named).toEqual([]);
  });
});

describe('the configuration', () => {
  it('gives the defaults, and what is set', () => {
    const { estimation } = loadConfig('ieee14', { estimation: { max_age: '2min', power_accuracy: 0.02 } });
    const expected = { ...DEFAULT_ESTIMATOR_OPTIONS, maxAgeMs: 120_000, powerAccuracy: 0.02 };
    expect(estimatorOptions(estimation)).toEqual(expected);
  });

  it('can declare the model exact', () => {
    const worst = new Field(ieee14, { estimator: { impedanceAccuracy: 0 } }).worstOver(3);
    expect(worst.losses).toBeLessThan(0.02);
  });
});
