/** A day of the IEEE 123-bus feeder with OpenDSS as the plant: under its own controls, and under `vvo run`. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Demand } from '../../dist/simulators/demand.js';
import { startEmbeddedBroker } from '../../dist/src/bus/embedded-broker.js';
import { readOpenDss } from '../../dist/src/formats/opendss/index.js';
import { initialConditions } from '../../dist/src/network/conditions.js';
import { packagePath } from '../../dist/src/package-path.js';
import { Optimiser } from '../../dist/src/vvo/optimiser.js';

const PYTHON = process.env.VVO_PYTHON ?? 'python3';
const [VMIN, VMAX] = [0.95, 1.05];

/** The plant's true state at each frame. */
async function play(script, args) {
  const plant = spawn(PYTHON, [packagePath('simulators/opendss'), script, '--json', ...args]);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) plant[stream].on('data', (text) => (output[stream] += text));
  const kill = () => plant.kill();
  process.once('exit', kill);
  const [code] = await once(plant, 'close');
  process.off('exit', kill);
  if (code !== 0) throw new Error(`the OpenDSS plant failed:\n${output.stderr}`);
  const lines = output.stdout.trim().split('\n');
  return lines.map((line) => JSON.parse(line)).filter(({ type }) => type === 'state');
}

async function playUnderVvo(folder, script, args, settings) {
  const broker = await startEmbeddedBroker();
  const config = {
    model: script,
    objective: 'energy',
    mode: 'automatic',
    bus: { url: broker.url },
    service: { clock: 'stream' },
    http: { listen: '127.0.0.1:0' },
    state_directory: join(folder, 'state'),
    log_level: 'error',
    ...settings,
  };
  writeFileSync(join(folder, 'vvo.json'), JSON.stringify(config));
  const command = [packagePath('dist/src/cli/main.js'), 'run', join(folder, 'vvo.json')];
  const vvo = spawn(process.execPath, command, { stdio: ['ignore', 'inherit', 'inherit'] });
  const ended = once(vvo, 'exit');
  try {
    const played = play(script, [...args, '--bus', broker.url, '--clock', 'stream', '--telemetry', 'sparse']);
    return await Promise.race([played, ended.then(() => Promise.reject(new Error('vvo run ended early')))]);
  } finally {
    vvo.kill();
    await ended;
    await broker.close();
  }
}

function isWithinLimits(state) {
  return state.min_voltage_pu >= VMIN && state.max_voltage_pu <= VMAX;
}

function sum(values) {
  return values.reduce((total, value) => total + value, 0);
}

function outcomeOf(states, minutes) {
  const stepped = Object.keys(states[0].settings).filter((point) => !point.startsWith('inverter/'));
  const moves = (point) =>
    states.slice(1).map(({ settings }, k) => Math.abs(settings[point] - states[k].settings[point]));
  return {
    energyMwh: (sum(states.map((state) => state.demand_mw)) * minutes) / 60,
    lossesMwh: (sum(states.map((state) => state.losses_mw)) * minutes) / 60,
    minutesOutOfLimits: states.filter((state) => !isWithinLimits(state)).length * minutes,
    minutesRemote: states.filter(({ control }) => control === 'remote').length * minutes,
    minVoltagePu: Math.min(...states.map((state) => state.min_voltage_pu)),
    maxVoltagePu: Math.max(...states.map((state) => state.max_voltage_pu)),
    operations: Object.fromEntries(stepped.map((point) => [point, sum(moves(point))])),
  };
}

/** The mean power that perfect knowledge and free switching save over local control, at each `stride`th frame. */
function boundSavingMw(script, local, vvo, stride) {
  const network = readOpenDss(script);
  const optimiser = new Optimiser(network, { objective: 'energy' });
  const demand = new Demand(network, {});
  const conditions = initialConditions(network);
  const savings = local.flatMap(({ hour, demand_mw }, frame) => {
    if (frame % stride !== 0) return [];
    demand.apply(conditions, hour, () => 1);
    const best = optimiser.solve(conditions, {});
    if (best.status === 'failed') throw new Error(`there is no bound at hour ${hour}: ${best.cause}`);
    conditions.settings.set(best.state.conditions.settings);
    // The search for whole steps is not exhaustive, so the controller may have done better.
    return [demand_mw - Math.min(best.state.demandMw, isWithinLimits(vvo[frame]) ? vvo[frame].demand_mw : Infinity)];
  });
  return sum(savings) / savings.length;
}

/** `master` is IEEE123Master.dss. `settings` are laid over the controller's configuration. */
export async function playDay(master, { minutes = 1, boundMinutes = 10, seed = 1, settings = {} } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'vvo-day-'));
  try {
    const script = join(folder, 'ieee123.dss');
    writeFileSync(script, `redirect "${master}"\nredirect "${packagePath('bench/opendss-day/day.dss')}"\n`);
    const args = ['--duration', '24h', '--interval', `${minutes}min`, '--seed', String(seed)];
    const states = {
      local: await play(script, [...args, '--offline']),
      vvo: await playUnderVvo(folder, script, args, settings),
    };
    const [local, vvo] = [outcomeOf(states.local, minutes), outcomeOf(states.vvo, minutes)];
    const offeredMwh = 24 * boundSavingMw(script, states.local, states.vvo, Math.ceil(boundMinutes / minutes));
    const shareOfBound = (local.energyMwh - vvo.energyMwh) / offeredMwh;
    return { local, vvo, boundEnergyMwh: local.energyMwh - offeredMwh, shareOfBound, states };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
