/** Mosquitto, `vvo run` and simulated plants, each on loopback, for one measurement. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectAsync } from 'mqtt';
import { Plant } from '../../dist/simulators/plant.js';
import { loadModel } from '../../dist/src/config/load-model.js';
import { packagePath } from '../../dist/src/package-path.js';

const LIMITS = { vmin_pu: 0.95, vmax_pu: 1.1, ratings: false };
/** The controller solves nothing while it awaits a read-back, so slow devices would spare it most of its work. */
const QUICK_DEVICES = { tapStepMs: 100, capacitorMs: 100, setpointMs: 100 };
const START_LIMIT_MS = 120_000;

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Tries until it works, for as long as `child` lives. */
async function retried(child, attempt) {
  for (const startMs = performance.now(); ; await sleep(50)) {
    try {
      return await attempt();
    } catch (error) {
      if (child.exitCode !== null || performance.now() - startMs > START_LIMIT_MS) throw error;
    }
  }
}

/** Gives `use` a scratch folder, a Mosquitto and a way to start more programs, and ends them all afterwards. */
export async function withBroker(use) {
  const folder = mkdtempSync(join(tmpdir(), 'vvo-bench-'));
  const children = [];
  const killAll = () => children.map((child) => child.kill('SIGKILL'));
  const start = async (program, args) => {
    const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
    const child = spawn(program, args, { env, stdio: ['ignore', 'ignore', 'inherit'] });
    await once(child, 'spawn');
    children.push(child);
    return child;
  };
  const write = (name, text) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  process.once('exit', killAll);
  let client;
  try {
    const port = await freePort();
    const url = `mqtt://127.0.0.1:${port}`;
    const settings = [`listener ${port} 127.0.0.1`, 'allow_anonymous true', 'set_tcp_nodelay true', 'log_dest none'];
    const broker = await start('mosquitto', ['-c', write('mosquitto.conf', `${settings.join('\n')}\n`)]);
    client = await retried(broker, () => connectAsync(url, { reconnectPeriod: 0 }));
    client.stream.setNoDelay(true);
    return await use({ folder, url, client, start, write });
  } finally {
    await client?.endAsync(true);
    const living = children.filter((child) => child.exitCode === null && child.signalCode === null);
    killAll();
    await Promise.all(living.map((child) => once(child, 'exit')));
    process.off('exit', killAll);
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Resolves once `vvo run` is ready, with these networks in automatic mode and `settings` in its configuration. */
export async function startService({ url, start, write }, names, settings) {
  const http = `127.0.0.1:${await freePort()}`;
  const networks = names.map((name) => ({ name }));
  const config = { limits: LIMITS, mode: 'automatic', bus: { url }, http: { listen: http }, networks, ...settings };
  const file = write(`vvo-${http.split(':')[1]}.json`, JSON.stringify(config));
  const child = await start(process.execPath, [packagePath('dist/src/cli/main.js'), 'run', file]);
  await retried(child, async () => {
    if (!(await fetch(`http://${http}/readyz`)).ok) throw new Error('vvo run did not become ready');
  });
  return { child, http };
}

/** Calls `measure` with `count` networks of `model` under automatic control, and returns what that does. */
export function withService({ model, count, clock, hasState = false }, measure) {
  return withBroker(async (site) => {
    const names = Array.from({ length: count }, (_, index) => `n${index}`);
    const state_directory = hasState ? join(site.folder, 'state') : undefined;
    const { http } = await startService(site, names, { model, service: { clock }, state_directory });
    const fields = await fieldsOf(site.client, names, (await loadModel(model)).network);
    return measure({ fields, scrape: () => scrape(http) });
  });
}

/** A plant for each network, with daily load shapes and the simulator's usual telemetry and noise. */
export async function fieldsOf(client, names, network) {
  const fields = new Map(
    names.map((name, index) => {
      const plant = new Plant(network, {
        startMs: Date.now(),
        shapeStartMs: 9 * 3_600_000,
        seed: index + 1,
        ...QUICK_DEVICES,
      });
      const publish = (text) => client.publish(`vvo/${name}/measurements`, text);
      return [name, { plant, publish, onSetpoints: () => {}, onStatus: () => {} }];
    }),
  );
  client.on('message', (topic, payload) => {
    const atMs = performance.now();
    const [, name, channel] = topic.split('/');
    const [field, message] = [fields.get(name), JSON.parse(payload)];
    if (channel === 'status') return field.onStatus(message);
    field.plant.receive(message);
    field.onSetpoints(message, atMs);
  });
  await client.subscribeAsync(['vvo/+/setpoints', 'vvo/+/status'], { qos: 0 });
  return [...fields.values()];
}

async function scrape(http) {
  const lines = (await (await fetch(`http://${http}/metrics`)).text()).split('\n');
  const sum = (name) =>
    lines
      .filter((line) => line.startsWith(`${name} `) || line.startsWith(`${name}{`))
      .reduce((total, line) => total + Number(line.slice(line.lastIndexOf(' '))), 0);
  return {
    atMs: performance.now(),
    residentMb: sum('process_resident_memory_bytes') / 1e6,
    cpuMs: sum('process_cpu_seconds_total') * 1000,
    cycles: sum('vvo_cycles_total'),
    solves: sum('vvo_solves_total'),
    frames: sum('vvo_frames_total'),
  };
}
