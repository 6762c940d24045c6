/** `vvo run` on the IEEE 14-bus system, with a broker, a plant and a state directory of its own. */
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { startEmbeddedBroker } from '../../src/bus/embedded-broker.js';
import { loadModel } from '../../src/config/load-model.js';
import { type SteppedPlantOptions, steppedPlant } from '../support/stepped-plant.js';
import { configFile, runVvo, spawnVvo, tempFolder, until } from '../support/vvo-process.js';

export const { network } = await loadModel('ieee14');

/** Frame values for sabotage.mjs. */
export const [CRASH, THROW, HANG, STALL, DAWDLE] = [1001, 1002, 1003, 1004, 1005].map((code) => ({
  'bus/2/va_deg': code,
}));

const closers: (() => Promise<void>)[] = [];
afterAll(async () => {
  for (const close of closers.reverse()) await close();
});

/** `config` is laid over: automatic, the stream clock, and a band that the case starts within. */
export async function openRig(config: { service?: object; [key: string]: unknown } = {}) {
  const broker = await startEmbeddedBroker();
  closers.push(broker.close);
  const state = tempFolder();
  const stallFile = join(tempFolder(), 'stalled');
  const file = configFile({
    ...{ model: 'ieee14', mode: 'automatic', bus: { url: broker.url }, state_directory: state },
    limits: { vmin_pu: 0.95, vmax_pu: 1.1 },
    ...config,
    service: { clock: 'stream', ...config.service },
  });
  const sabotage = { NODE_OPTIONS: `--import=${new URL('sabotage.mjs', import.meta.url)}`, SABOTAGE_FILE: stallFile };
  return {
    ...{ broker, state, file },
    async start({ args = [] as string[], isSabotaged = false } = {}) {
      const vvo = await runVvo([file, ...args], isSabotaged ? sabotage : {});
      await vvo.ready();
      return vvo;
    },
    /** A run that is expected to end by itself. */
    fail: () => spawnVvo(['run', file, '--http', '127.0.0.1:0']).ended,
    replay: (...args: string[]) => spawnVvo(['replay', file, state, ...args], sabotage).ended,
    async plant(options: Partial<SteppedPlantOptions> = {}) {
      const plant = await steppedPlant(network, { bus: { url: broker.url }, ...options });
      closers.push(plant.close);
      return plant;
    },
    /** Resolves once a cycle has met STALL, with the function that lets it end. */
    async stalled() {
      await until(() => existsSync(stallFile));
      return () => rmSync(stallFile);
    },
    stored: () => JSON.parse(readFileSync(join(state, 'ieee14', 'state.json'), 'utf8')).state,
    auditFiles: () =>
      readdirSync(join(state, 'ieee14'))
        .filter((name) => name.startsWith('audit'))
        .map((name) => join(state, 'ieee14', name)),
  };
}

export function recordsIn(files: string[]) {
  return files.flatMap((file) => readFileSync(file, 'utf8').trim().split('\n')).map((line) => JSON.parse(line));
}
