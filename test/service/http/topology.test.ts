import { describe, expect, it } from 'vitest';
import { loadModel } from '../../../src/config/load-model.js';
import { pictureOf, topologyOf } from '../../../src/service/http/topology.js';
import { scratch } from '../../support/scratch.js';
import { viewOf } from './served.js';

describe('a network as the console draws it', () => {
  it('has distances on a feeder, by its closed branches', async () => {
    const { network } = await loadModel('feeder33');
    const { buses, distance_unit } = topologyOf(network);
    expect([distance_unit, buses[17].distance, buses[32].distance, buses[25].parent]).toEqual(['sections', 17, 13, 5]);
    expect(pictureOf(network, viewOf(network)).open_branches).toEqual([32, 33, 34, 35, 36]);
  });

  it('has none on a meshed grid, and has each device where it stands', async () => {
    const { distance_unit, devices } = topologyOf((await loadModel('ieee14')).network);
    expect(distance_unit).toBeUndefined();
    expect(devices).toContainEqual({ point: 'tap/8/position', bus: 3, to: 6 });
    expect(devices).toContainEqual({ point: 'capacitor/9/steps', bus: 8 });
    expect(devices).toContainEqual({ point: 'generator/5/vm_setpoint_pu', bus: 7 });
  });

  it('puts both legs of a secondary on the phase that feeds it, and measures in km', async () => {
    const script = `
      new circuit.c basekv=12.47 bus1=head
      new line.main bus1=head bus2=pole length=2 units=km
      new transformer.t phases=1 windings=3 buses=[pole.3 house.1.0 house.0.2] kvs=[7.2 0.12 0.12] kvas=[25 25 25]
      new load.house bus1=house.1.2 phases=2 kv=0.208 kw=5
      set voltagebases=[12.47 0.208]
      calcv`;
    const { network } = await loadModel(scratch({ 'c.dss': script })('c.dss'));
    const { buses, limits, distance_unit } = topologyOf(network);
    const phasesAt = (name) => limits.filter(({ bus }) => buses[bus].name === name).map(({ phase }) => phase);
    expect([phasesAt('pole'), phasesAt('house')]).toEqual([
      ['1', '2', '3'],
      ['3', '3'],
    ]);
    expect([distance_unit, buses.at(-1).distance]).toEqual(['km', 2]);
  });

  it('marks the violated limits, and corrects voltages by what is measured', async () => {
    const { network } = await loadModel('ieee14');
    const voltageErrorsPu = new Float64Array(14).fill(0.01, 0, 1);
    const { present_pu, violated_limits, violations } = pictureOf(network, { ...viewOf(network), voltageErrorsPu });
    // The published solution has buses 6, 7 and 8 above the file's 1.06 pu.
    expect(violated_limits).toEqual([5, 6, 7]);
    expect(violations[0].point).toBe('bus/8/vm_pu');
    expect(present_pu.slice(0, 2)).toEqual([1.07, 1.045]);
  });
});
