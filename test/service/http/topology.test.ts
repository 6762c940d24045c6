import { describe, expect, it } from 'vitest';
import { loadModel } from '../../../src/config/load-model.js';
import { pictureOf, topologyOf } from '../../../src/service/http/topology.js';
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

  it('marks the violated limits, and corrects voltages by what is measured', async () => {
    const { network } = await loadModel('ieee14');
    const voltageErrorsPu = new Float64Array(14).fill(0.01, 0, 1);
    const { present_pu, violated_limits } = pictureOf(network, { ...viewOf(network), voltageErrorsPu });
    // The published solution has buses 6, 7 and 8 above the file's 1.06 pu.
    expect(violated_limits).toEqual([5, 6, 7]);
    expect(present_pu.slice(0, 2)).toEqual([1.07, 1.045]);
  });
});
