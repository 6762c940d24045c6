/**
 * The closed-loop check, for any bus: with default settings and one frame a minute, `vvo run` gains 90% of the saving
 * that the reference optimum offers within 90 frames, and ends within 0.003 pu of the band. It reads the public cases,
 * so its tests belong in test/reference.
 */
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import type { Plant } from '../../simulators/plant.js';
import type { PlantOptions } from '../../simulators/types.js';
import type { BusAddress } from '../../src/bus/bus.js';
import { loadModel } from '../../src/config/load-model.js';
import { limitedVoltage } from '../../src/network/flows.js';
import type { Network } from '../../src/network/model.js';
import { referencePath } from './reference-path.js';
import { steppedPlant } from './stepped-plant.js';
import { configFile, runVvo } from './vvo-process.js';

export const CLOSED_LOOP_CASES = ['case14', 'case57', 'case118'] as const;
const FRAMES = 90;
const [VMIN, VMAX] = [0.95, 1.1];

/** A plant on some bus. `step` sends the next minute's frame, and resolves once the plant has had the answer. */
export interface LoopPlant {
  plant: Plant;
  step(): Promise<unknown>;
  close(): Promise<void>;
}

export interface ClosedLoopOptions {
  /** The plant's way to the broker. The controller takes its `url`. */
  bus: BusAddress;
  /** More keys for the controller's configuration, such as `bus.tls` or `sparkplug`. */
  config?: object;
  plant?: Partial<PlantOptions>;
  /** For a plant that does not speak the contract's JSON. */
  openPlant?: (network: Network) => Promise<LoopPlant>;
}

export async function closeLoop(name: string, { bus, config, plant: given, openPlant }: ClosedLoopOptions) {
  const model = referencePath('cases', 'matpower', `${name}.m`);
  const { network } = await loadModel(model);
  const flags = ['--bus', bus.url, '--mode', 'automatic', '--clock', 'stream'];
  const band = ['--vmin', `${VMIN}`, '--vmax', `${VMAX}`, '--no-ratings'];
  const vvo = await runVvo([config ? configFile({ model, ...config }) : model, ...flags, ...band]);
  await vvo.ready();
  const { plant, step, close } = await (openPlant?.(network) ?? steppedPlant(network, { bus, plant: given }));
  try {
    for (let frame = 0; frame < FRAMES; frame++) await step();
  } finally {
    await Promise.all([close(), vvo.stop()]);
  }
  const { state } = plant;
  if (!state) throw new Error('the plant has collapsed');
  const startMw = Number(referenceRow('losses.csv', `${name},`)[2]);
  const bestMw = Number(referenceRow('optima.csv', `${name},all,band,optimal,`)[4]);
  const voltages = network.voltageLimits.map((limit) => limitedVoltage(limit, state.voltages));
  return {
    savingShare: (startMw - state.lossesMw) / (startMw - bestMw),
    beyondBandPu: Math.max(0, ...voltages.flatMap((pu) => [VMIN - pu, pu - VMAX])),
  };
}

export async function expectClosedLoop(name: string, options: ClosedLoopOptions) {
  const figures = await closeLoop(name, options);
  expect(figures.savingShare).toBeGreaterThanOrEqual(0.9);
  expect(figures.beyondBandPu).toBeLessThanOrEqual(0.003);
  return figures;
}

function referenceRow(file: string, start: string) {
  const lines = readFileSync(referencePath('reference', file), 'utf8').split('\n');
  return lines.find((line) => line.startsWith(start))?.split(',') ?? [];
}
