import { Plant } from '../../simulators/plant.js';
import type { PlantOptions } from '../../simulators/types.js';
import { loadModel } from '../../src/config/load-model.js';
import { readMatpower } from '../../src/formats/matpower/index.js';
import type { Network } from '../../src/network/model.js';

export const START = Date.UTC(2027, 0, 15);
export const SECOND = 1000;
export const MINUTE = 60_000;

export const { network: ieee14 } = await loadModel('ieee14');

/** A source, a transformer with a tap, and 50 MW behind it. */
export const twoBus = readMatpower(
  `function mpc = two
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 110 1 1.1 0.9; 2 1 50 20 0 0 1 1 0 20 1 1.05 0.95];
mpc.gen = [1 0 0 999 -999 1 100 1 999 0];
mpc.branch = [1 2 0.01 0.1 0 0 0 0 1 0 1];`,
  'two.m',
);

/** The closed form for `twoBus`, from V⁴ + (2(rP + xQ) − E²)V² + |z|²|S|² = 0. */
export function twoBusSolution({ load = 1, position = 0, impedance = 1 } = {}) {
  const [p, q, r, x, e] = [0.5 * load, 0.2 * load, 0.01 * impedance, 0.1 * impedance, 1 + 0.00625 * position];
  const b = e * e - 2 * (r * p + x * q);
  const squared = (b + Math.sqrt(b * b - 4 * (r * r + x * x) * (p * p + q * q))) / 2;
  return { voltage: Math.sqrt(squared), lossesMw: (100 * r * (p * p + q * q)) / squared };
}

/** A plant with steady loads and exact meters, timed from its start. */
export function rig(network: Network, options: Partial<PlantOptions> = {}) {
  const plant = new Plant(network, { startMs: START, loads: 'steady', noise: false, ...options });
  let seq = 0;
  const frameAt = (ms: number) => plant.advanceTo(START + ms);
  return {
    plant,
    frameAt,
    valuesAt: (ms: number) => frameAt(ms)?.values as Record<string, number>,
    send: (commands: Record<string, number> = {}, envelope = {}) =>
      plant.receive({
        epoch: 1,
        seq: ++seq,
        valid_until: new Date(plant.timeMs + 10 * SECOND).toISOString(),
        commands: Object.entries(commands).map(([point, value]) => ({ point, value })),
        ...envelope,
      }),
  };
}
