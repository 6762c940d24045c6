import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadModel } from '../../src/config/load-model.js';
import { readPoint } from '../../src/network/point-values.js';
import { estimated, Field, type Gateway, HOUR, MINUTE, named, type Values } from './field.js';

const modelOf = async (name: string) => (await loadModel(name)).network;
const [ieee14, feeder33, solar] = await Promise.all(['ieee14', 'feeder33', 'solar-feeder'].map(modelOf));

const changing =
  (changes: Record<string, (value: number) => Values[string]>): Gateway =>
  (values) => {
    for (const [name, change] of Object.entries(changes)) values[name] = change(values[name] as number);
  };

const without =
  (pattern: RegExp): Gateway =>
  (values) => {
    for (const name of Object.keys(values)) if (pattern.test(name)) delete values[name];
  };

function trueValue({ plant, network }: Field, name: string): number {
  const point = plant.telemetry.find((metered) => metered.name === name);
  if (!point || !plant.state) throw new Error(`${name} has no value`);
  return readPoint(network, plant.state, point) as number;
}

describe('gross errors', () => {
  it.each<[string, Parameters<typeof changing>[0]]>([
    ['offsets', { 'bus/9/vm_pu': (v) => v + 0.02, 'load/4/p_mw': (p) => 1.5 * p }],
    ['wrong signs', { 'branch/3/p_from_mw': (p) => -p, 'load/9/q_mvar': (q) => -q }],
    ['dead transducers', { 'bus/13/vm_pu': () => 0, 'load/3/p_mw': () => 0 }],
    ['wrong units', { 'bus/5/vm_pu': (v) => 138 * v, 'load/14/p_mw': (p) => 1000 * p }],
    ['stand-in numbers', { 'bus/4/vm_pu': () => -9999, 'branch/1/p_from_mw': () => 3.4e38 }],
    ['errors at generators', { 'bus/2/vm_pu': (v) => v - 0.03, 'generator/1/p_mw': (p) => 0.7 * p }],
  ])('are named, left out and taken back: %s', (_, changes) => {
    for (const framesBefore of [0, 2]) {
      const field = new Field(ieee14);
      field.run(framesBefore);
      const worst = field.worstOver(4, changing(changes));
      expect(worst.named).toEqual(Object.keys(changes).sort());
      expect(worst.losses).toBeLessThan(0.02);
      expect(worst.voltagePu).toBeLessThan(0.002);
      expect(named(field.step())).toEqual([]);
    }
  });

  it('come with the value that the other measurements give', () => {
    const field = new Field(ieee14, { noise: false, loads: 'steady' });
    expect(field.step(changing({ 'load/9/p_mw': () => 60 })).badMeasurements).toEqual([
      {
        point: 'load/9/p_mw',
        cause: 'gross-error',
        value: 60,
        expected: expect.closeTo(29.5, 2),
        message: 'load/9/p_mw reads 60, but the other measurements put it at 29.5',
      },
    ]);
  });

  it('are found among the few voltages of an unbalanced feeder', () => {
    const field = new Field(solar, { telemetry: 'sparse' });
    field.step();
    for (const { name } of field.plant.telemetry.filter(({ type }) => type === 'voltage')) {
      expect(named(estimated(field.step(changing({ [name]: (v) => v + 0.05 }))))).toEqual([name]);
      field.step();
    }
  });

  it('are not seen in noise, nor in a step of the load', () => {
    const field = new Field(ieee14, { telemetry: 'all', faults: [{ kind: 'load_step', afterMs: HOUR }] });
    expect(field.worstOver(200).named).toEqual([]);
  });

  it('are not seen in meters that are all twice as noisy as stated', () => {
    expect(new Field(feeder33, { noise: { power: 0.02, voltagePu: 0.002 } }).worstOver(20).named).toEqual([]);
  });

  it('end in a poor fit when they are many', () => {
    const result = new Field(ieee14).step((values) => {
      for (const name of Object.keys(values)) if (name.startsWith('load')) values[name] = 2 * Number(values[name]);
    });
    expect(result).toMatchObject({ status: 'failed', cause: 'does-not-fit' });
  });

  it('never give an estimate that is not finite, nor outlast their frame', () => {
    const field = new Field(ieee14);
    const names = field.plant.telemetry.map(({ name }) => name);
    const spoilt = fc.dictionary(fc.constantFrom(...names), fc.oneof(fc.double(), fc.integer({ min: -40, max: 40 })), {
      maxKeys: 4,
    });
    const property = fc.property(spoilt, (changes) => {
      const result = field.step((values) => Object.assign(values, changes));
      if (result.status === 'estimated') {
        expect([...result.state.voltages, ...result.voltageErrorsPu].every(Number.isFinite)).toBe(true);
      }
      expect(field.errorsOf(field.step()).voltagePu).toBeLessThan(0.005);
    });
    fc.assert(property, { seed: 5, numRuns: 60, endOnFailure: true });
  });
});

describe('read-backs', () => {
  const deviceOf = (point: string) => ieee14.devices.findIndex((device) => device.point === point);

  it.each([
    ['tap/8/position', 4, 0],
    ['capacitor/9/steps', -3, 0],
    ['generator/1/vm_setpoint_pu', 0.02, 0.002],
  ])('are named and put right where the measurements disprove them: %s', (point, offset, tolerance) => {
    const field = new Field(ieee14, { localControl: false });
    field.step();
    const result = estimated(field.step(changing({ [point]: (value) => value + offset })));
    const device = deviceOf(point);
    expect(named(result)).toEqual([point]);
    expect(result.assumedDevices).toEqual([device]);
    expect(Math.abs(result.state.conditions.settings[device] - trueValue(field, point))).toBeLessThanOrEqual(tolerance);
    expect(estimated(field.step()).assumedDevices).toEqual([]);
  });

  it('are not needed to find where a tap stands', () => {
    const field = new Field(ieee14, {
      localControl: false,
      faults: [{ kind: 'manual_move', target: 'tap/8', value: 3 }],
    });
    const result = estimated(field.run(2, without(/^tap\/8/))[1]);
    expect(trueValue(field, 'tap/8/position')).toBe(3);
    expect(result.state.conditions.settings[deviceOf('tap/8/position')]).toBe(3);
    expect(result).toMatchObject({ assumedDevices: [deviceOf('tap/8/position')], badMeasurements: [] });
  });

  it.each<Values[string]>([{ value: 0, quality: 'bad' }, { value: 0, quality: 'uncertain' }, 999])(
    'do not count as %j',
    (given) => {
      const result = new Field(ieee14).step(changing({ 'tap/8/position': () => given }));
      expect(estimated(result).assumedDevices).toEqual([deviceOf('tap/8/position')]);
    },
  );

  it('lapse when they used to be repeated, and not when they were sent once', () => {
    const field = new Field(ieee14, { localControl: false });
    field.step();
    field.step(without(/^tap\/9/));
    const result = field.run(7, without(/^tap\/[89]/))[6];
    expect(estimated(result).assumedDevices).toEqual([deviceOf('tap/8/position')]);
  });
});

describe('frozen values', () => {
  it.each(['load/3/p_mw', 'branch/1/p_from_mw', 'generator/1/p_mw'])('are caught as the load moves: %s', (target) => {
    const field = new Field(ieee14, { frameMs: 5 * MINUTE });
    field.run(6);
    const end = field.plant.inject({ kind: 'frozen', target });
    expect(field.worstOver(24).named).toEqual([target]);
    expect(field.step().badMeasurements).toMatchObject([{ point: target, cause: 'frozen' }]);
    end();
    expect(named(field.step())).toEqual([]);
  });

  it('are caught when a tap moves the voltage', () => {
    const field = new Field(feeder33, { loads: 'steady', localControl: false });
    field.step();
    field.plant.inject({ kind: 'frozen', target: 'bus/18/vm_pu' });
    expect(field.worstOver(10).named).toEqual([]);
    field.plant.inject({ kind: 'manual_move', target: 'tap/1', value: 2 });
    expect(field.run(2)[1].badMeasurements).toMatchObject([{ point: 'bus/18/vm_pu', cause: 'frozen' }]);
  });

  it('are not seen in a plant that stands still', () => {
    expect(new Field(ieee14, { loads: 'steady', noise: false, frameMs: HOUR }).worstOver(30).named).toEqual([]);
  });
});

describe('quality and age', () => {
  it('keep a value of bad quality out, with no blame', () => {
    const worst = new Field(ieee14).worstOver(2, changing({ 'load/3/p_mw': () => ({ value: 0, quality: 'bad' }) }));
    expect(worst.losses).toBeLessThan(0.02);
    expect(worst.named).toEqual([]);
  });

  it("weigh an uncertain value less, and go by a reading's own accuracy", () => {
    const namedWith = (extra: object) =>
      named(
        new Field(ieee14).step(changing({ 'bus/9/vm_pu': (v) => ({ value: v + 0.01, quality: 'good', ...extra }) })),
      );
    expect(namedWith({})).toEqual(['bus/9/vm_pu']);
    expect(namedWith({ quality: 'uncertain' })).toEqual([]);
    expect(namedWith({ accuracy: 0.01 })).toEqual([]);
  });

  it('let measurements lapse when only device states keep coming', () => {
    const field = new Field(ieee14);
    field.run(2);
    const statuses = field
      .run(6, without(/_(mw|mvar)$|vm_pu/))
      .map((result) => ('cause' in result ? result.cause : 'ok'));
    expect(statuses).toEqual(['ok', 'ok', 'ok', 'ok', 'ok', 'too-little-data']);
  });

  it('keep them for a plant that sends only what changes', () => {
    const field = new Field(ieee14, { loads: 'steady', noise: false, frameMs: HOUR });
    field.step();
    expect(field.worstOver(3, without(/./))).toMatchObject({ losses: expect.closeTo(0, 5), named: [] });
  });

  it('do not blame a voltage that was read before a tap moved', () => {
    const field = new Field(feeder33, { localControl: false });
    field.run(2);
    field.plant.inject({ kind: 'manual_move', target: 'tap/1', value: 2 });
    const worst = field.worstOver(2, without(/^bus\/[12]\d\//));
    expect(worst.voltagePu).toBeLessThan(0.002);
    expect(worst.named).toEqual([]);
  });
});
