import { describe, expect, it } from 'vitest';
import type { Frame } from '../../../simulators/types.js';
import { loadModel } from '../../../src/config/load-model.js';
import { limitedVoltage } from '../../../src/network/flows.js';
import { commandsIn, hasAlarm, Rig, type RigOptions, SECOND, STEPPED } from '../../control/rig.js';
import { referencePath } from '../../support/reference-path.js';

/** Losses in MW: MATPOWER's load flow of the file, and Ipopt's optimum within 0.95 to 1.1 pu. */
const CASES = [
  { name: 'case14', before: 13.3932724, optimum: 12.3421065, gross: ['bus/12/vm_pu', 'load/4/p_mw'] },
  { name: 'case57', before: 27.8637515, optimum: 22.4434539, gross: ['bus/31/vm_pu', 'load/16/p_mw'] },
  { name: 'case118', before: 132.862872, optimum: 106.0967, gross: ['bus/38/vm_pu', 'load/11/p_mw'] },
];

const NOISE = { power: 0.01, voltagePu: 0.001 };
const CONTROLS = ['*/vm_setpoint_pu', '*/position', '*/steps'];

function sendingChangesOnly(): RigOptions['gateway'] {
  const sent: Frame['values'] = {};
  return (values) => {
    const changes = Object.fromEntries(Object.entries(values).filter(([point, value]) => sent[point] !== value));
    Object.assign(sent, changes);
    return changes;
  };
}

const inThousandths: RigOptions['gateway'] = (values) =>
  Object.fromEntries(
    Object.entries(values).map(([point, value]) => [
      point,
      typeof value === 'number' ? Number(value.toFixed(3)) : value,
    ]),
  );

const PLANTS: Record<string, () => RigOptions> = {
  'our own plant': () => ({ plant: { localControl: true, noise: NOISE } }),
  'exact meters': () => ({}),
  'no reactive limits, every point and instant devices': () => ({
    plant: { reactiveLimits: false, telemetry: 'all', tapStepMs: 0, capacitorMs: 0, setpointMs: 0 },
  }),
  'no reactive limits, and noise': () => ({ plant: { reactiveLimits: false, noise: NOISE } }),
  'only loads, outputs and read-backs': () => ({ plant: { telemetry: ['load/*', 'generator/*/p_mw', ...CONTROLS] } }),
  'no loads': () => ({ plant: { telemetry: 'flows', noise: NOISE } }),
  'few points': () => ({ plant: { telemetry: 'sparse', noise: NOISE } }),
  'slow devices': () => ({
    plant: { tapStepMs: 50 * SECOND, capacitorMs: 90 * SECOND, setpointMs: 70 * SECOND, noise: NOISE },
  }),
  'changes only': () => ({ gateway: sendingChangesOnly() }),
  'three decimals': () => ({ gateway: inThousandths }),
};

describe.each(CASES)('$name under default settings', async ({ name, before, optimum, gross }) => {
  const { network } = await loadModel(referencePath(`cases/matpower/${name}.m`));

  function expectNearOptimum(rig: Rig): void {
    rig.run(90);
    expect((before - rig.state.lossesMw) / (before - optimum)).toBeGreaterThanOrEqual(0.9);
    expect(rig.excessPu).toBeLessThanOrEqual(0.003);
    expect(rig.reports.filter(({ status }) => status.state !== 'controlling')).toEqual([]);
    expect(rig.reports.some(hasAlarm('device_unresponsive'))).toBe(false);
    expect(rig.reports.some(hasAlarm('foreign_move'))).toBe(false);
  }

  it.each(Object.keys(PLANTS))('gains 90% of the saving in 90 frames with %s', (plant) => {
    expectNearOptimum(new Rig(network, PLANTS[plant]()));
  });

  it('does so with noise and two gross errors, and names both', () => {
    const faults = gross.map((target) => ({ kind: 'gross_error', target }) as const);
    const rig = new Rig(network, { plant: { noise: NOISE, faults } });
    expectNearOptimum(rig);
    for (const point of gross) expect(hasAlarm('bad_measurement', point)(rig.last)).toBe(true);
  });

  it('switches nothing on a steady load with noise, once it has settled', () => {
    const rig = new Rig(network, { plant: { noise: NOISE, seed: 7 } });
    rig.run(30);
    expect(commandsIn(rig.run(150), STEPPED)).toEqual([]);
  });

  it.each([true, false])(
    'never creates or deepens a violation in a plant with reactive limits: %s',
    (reactiveLimits) => {
      const band = { vmin: 1, vmax: 1.05 };
      const rig = new Rig(network, {
        plant: { reactiveLimits },
        controller: { optimiser: { ...band, ratings: false } },
      });
      const excesses = () =>
        network.voltageLimits
          .map((limit) => limitedVoltage(limit, rig.state.voltages))
          .map((pu) => Math.max(0, band.vmin - pu, pu - band.vmax));
      const sum = (values: number[]) => values.reduce((total, value) => total + value);
      const first = excesses();
      for (let frame = 0; frame < 15; frame++) {
        rig.step();
        const before = excesses();
        rig.plant.runTo(rig.timeMs + 30 * SECOND);
        expect(Math.max(...excesses().map((after, at) => after - before[at]))).toBeLessThan(1e-4);
      }
      expect(sum(excesses())).toBeLessThan(sum(first) / 2);
    },
  );

  it.each([0.95, 1.05])('keeps the limits with impedances at %f of the model', (value) => {
    const rig = new Rig(network, { plant: { noise: NOISE, faults: [{ kind: 'impedance_error', value }] } });
    rig.run(45);
    for (let frame = 0; frame < 30; frame++) {
      expect(rig.step().status.state).toBe('controlling');
      expect(rig.excessPu).toBeLessThanOrEqual(0);
    }
  });
});
