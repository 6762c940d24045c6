import { describe, expect, it } from 'vitest';
import { Plant } from '../../simulators/plant.js';
import { loadModel } from '../../src/config/load-model.js';
import { ieee14, MINUTE, rig, START, twoBus, twoBusSolution } from './plants.js';

const HOUR = 60 * MINUTE;
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
const deviation = (values: number[]) => Math.sqrt(mean(values.map((value) => value ** 2)) - mean(values) ** 2);

describe('the physics', () => {
  it("gives MATPOWER's load flow of the 14-bus system", () => {
    const { plant, frameAt } = rig(ieee14);
    const frame = frameAt(0);
    expect(frame?.time).toBe('2027-01-15T00:00:00.000Z');
    expect(frame?.values['load/9/p_mw']).toBeCloseTo(29.5, 9);
    expect(frame?.values['bus/14/vm_pu']).toBeCloseTo(1.0355, 4);
    expect(plant.state?.lossesMw).toBeCloseTo(13.3932724, 6);
  });

  it('lets the voltage of a generator go at its reactive limit', () => {
    const limited = rig(ieee14, { loadScale: 1.3 }).valuesAt(0);
    expect(limited['generator/3/q_mvar']).toBeCloseTo(40, 6);
    expect(limited['bus/3/vm_pu']).toBeLessThan(1.005);
    const free = rig(ieee14, { loadScale: 1.3, reactiveLimits: false }).valuesAt(0);
    expect(free['generator/3/q_mvar']).toBeGreaterThan(40);
    expect(free['bus/3/vm_pu']).toBeCloseTo(1.01, 9);
  });

  it('refuses a load that the network cannot carry at the start, and time that runs backwards', () => {
    expect(() => rig(twoBus, { loadScale: 50 })).toThrow(/two cannot be simulated.*collapse/);
    expect(() => rig(twoBus).frameAt(-1)).toThrow(RangeError);
  });
});

describe('the day', () => {
  const dayOf = (options = {}) => {
    const { valuesAt } = rig(ieee14, { loads: 'daily', localControl: false, ...options });
    return Array.from({ length: 48 }, (_, half) => valuesAt((half * HOUR) / 2));
  };

  it('gives each load a shape of its own, low at night and near the model at its peak', () => {
    const day = dayOf();
    const modelMw = { 2: 21.7, 3: 94.2, 4: 47.8, 5: 7.6, 6: 11.2, 9: 29.5, 10: 9, 11: 3.5, 12: 6.1, 13: 13.5 };
    const shapes = Object.entries(modelMw).map(([bus, mw]) => day.map((values) => values[`load/${bus}/p_mw`] / mw));
    for (const shape of shapes) {
      expect(Math.abs(Math.max(...shape) - 1)).toBeLessThan(0.06);
      expect(shape[6]).toBeLessThan(0.75);
    }
    const peakHours = shapes.map((shape) => shape.indexOf(Math.max(...shape)) / 2);
    expect(Math.max(...peakHours) - Math.min(...peakHours)).toBeGreaterThan(3);
  });

  it('repeats with its seed, and differs with another', () => {
    expect(dayOf({ noise: {} })).toEqual(dayOf({ noise: {} }));
    expect(dayOf({ seed: 2 })[0]['load/9/p_mw']).not.toBe(dayOf()[0]['load/9/p_mw']);
  });

  it('can run its shapes faster than its clock', () => {
    const fast = rig(ieee14, { loads: 'daily', shapeSpeed: 60 }).valuesAt(12 * MINUTE);
    expect(fast['load/9/p_mw']).toBeCloseTo(dayOf()[24]['load/9/p_mw'], 9);
  });
});

describe('the meters', () => {
  it('add noise of the stated size to measurements, and none to settings', () => {
    const { valuesAt } = rig(twoBus, { noise: { power: 0.02, voltagePu: 0.003 } });
    const frames = Array.from({ length: 2000 }, (_, second) => valuesAt(1000 * second));
    const [powers, voltages] = ['load/2/p_mw', 'bus/2/vm_pu'].map((point) => frames.map((values) => values[point]));
    expect(Math.abs(mean(powers) - 50)).toBeLessThan(0.1);
    expect(deviation(powers)).toBeCloseTo(1, 1);
    expect(Math.abs(mean(voltages) - twoBusSolution().voltage)).toBeLessThan(3e-4);
    expect(deviation(voltages) / 0.003).toBeCloseTo(1, 1);
    expect(new Set(frames.map((values) => values['generator/1/vm_setpoint_pu']))).toEqual(new Set([1]));
  });

  it('leave out the loads with "flows"', () => {
    const points = Object.keys(rig(ieee14, { telemetry: 'flows' }).valuesAt(0));
    expect(points).toContain('branch/20/p_to_mw');
    expect(points.filter((point) => point.startsWith('load/'))).toEqual([]);
  });

  it('cover only the head, the devices and ten voltages with "sparse", the end of the feeder among them', async () => {
    const { network } = await loadModel('feeder33');
    const points = Object.keys(rig(network, { telemetry: 'sparse' }).valuesAt(0));
    const voltages = points.filter((point) => point.startsWith('bus/'));
    expect(voltages).toHaveLength(10);
    expect(voltages).toEqual(expect.arrayContaining(['bus/1/vm_pu', 'bus/18/vm_pu', 'bus/33/vm_pu']));
    expect(points).toEqual(expect.arrayContaining(['generator/1/p_mw', 'tap/1/position', 'capacitor/30/steps']));
    expect(points.filter((point) => /^(load|branch)\//.test(point))).toEqual([]);
  });

  it('take a list of points and patterns, and refuse one that fits nothing', () => {
    const { valuesAt } = rig(ieee14, { telemetry: ['tap/*/position', 'BUS/14/vm_pu'] });
    expect(Object.keys(valuesAt(0))).toEqual(['bus/14/vm_pu', 'tap/8/position', 'tap/9/position', 'tap/10/position']);
    expect(() => new Plant(ieee14, { startMs: START, telemetry: ['sprase'] })).toThrow('did you mean "sparse"');
  });
});
