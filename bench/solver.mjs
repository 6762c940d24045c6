// The optimiser beside Ipopt, the load flow beside pandapower, the cost of whole steps, and growth with the network.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadModel } from '../dist/src/config/load-model.js';
import { Session } from '../dist/src/library/session.js';
import { PresentNetwork } from '../dist/src/library/values.js';

const RACED = ['case14', 'case118', 'case300', 'case1354pegase', 'case2869pegase'];
const GROWING = ['case1354pegase', 'case2869pegase', 'case9241pegase'];
const BAND = { vmin_pu: 0.95, vmax_pu: 1.1, ratings: false };
const SOLVES = { cold: { continuous: true, cold: true }, warm: { continuous: true }, stepped: {} };

const isSmall = (name) => !name.includes('pegase');
const pathOf = (name) => resolve(process.env.VVO_REFERENCE_DIR ?? '../shared', 'cases/matpower', `${name}.m`);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const figure = (value) => Number(value.toPrecision(3));

/** Each load within 2% of the file's, as in solver/tables.py. */
function driftingLoads({ units, ports, baseMva }, frame) {
  const values = {};
  for (const { kind, name, ports: own } of units) {
    if (kind !== 'load') continue;
    const { from, p, q } = ports[own[0]];
    const share = 1 + 0.02 * Math.sin(0.1 * frame) * Math.cos(2.399963 * from + 0.05 * frame);
    values[`load/${name}/p_mw`] = share * p * baseMva;
    values[`load/${name}/q_mvar`] = share * q * baseMva;
  }
  return values;
}

/** Runs in a process of its own, so that the compiler's warm-up counts as it does for `vvo solve --frames`. */
async function measure({ name, kind, frames, limits = BAND }) {
  const model = await loadModel(pathOf(name), { limits });
  const each = (work) => Array.from({ length: frames }, (_, k) => work(driftingLoads(model.network, k + 1)));
  if (kind === 'flow') {
    const present = new PresentNetwork(model.network);
    const times = each((values) => {
      present.write(present.resolve(values));
      const start = performance.now();
      present.settle();
      return performance.now() - start;
    });
    return { ms: median(times) };
  }
  const session = new Session(model);
  const reports = each((values) => {
    const { status, solve_ms, iterations, losses } = session.solve(values, SOLVES[kind]).report;
    if (status !== 'optimal') throw new Error(`${name}, ${kind}: a frame ended as ${status}`);
    return { ms: solve_ms, iterations, lossesMw: losses.after_mw };
  });
  return {
    buses: model.network.buses.length,
    ms: median(reports.map(({ ms }) => ms)),
    iterations: median(reports.map(({ iterations }) => iterations)),
    lossesMw: reports.map(({ lossesMw }) => lossesMw),
    peakMb: process.resourceUsage().maxRSS / 1024,
  };
}

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const jsonOf = (program, ...args) =>
  JSON.parse(execFileSync(program, args, { env: { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' } }));
const peer = (script, ...args) => jsonOf(process.env.VVO_PYTHON ?? 'python3', here(`solver/${script}`), ...args);
const ours = (name, kind, more = {}) =>
  jsonOf(
    process.execPath,
    here('solver.mjs'),
    JSON.stringify({ name, kind, frames: isSmall(name) ? 200 : 20, ...more }),
  );

function table(title, heads, rows) {
  const lines = [heads, heads.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`### ${title}\n\n${lines.join('\n')}\n`);
}

function besideIpopt(name) {
  return Object.entries(peer('ipopt.py', pathOf(name), isSmall(name) ? 30 : 15)).map(([start, theirs]) => {
    const { ms, iterations, lossesMw } = ours(name, start);
    const apart = Math.abs(lossesMw[theirs.frames - 1] / theirs.lossesMw - 1);
    if (!(apart < 2e-5)) throw new Error(`${name}, ${start}: the losses differ from Ipopt's by ${apart}`);
    return [name, start, figure(ms), iterations, figure(theirs.ms), theirs.iterations, figure(theirs.ms / ms)];
  });
}

function besidePandapower(name) {
  const [{ ms }, theirs] = [ours(name, 'flow'), peer('load_flow.py', name, 20)];
  return [name, figure(ms), figure(theirs.ms), figure(theirs.ms / ms)];
}

function costOfSteps(name) {
  const [stepped, continuous] = [ours(name, 'stepped'), ours(name, 'warm')];
  return [name, figure(stepped.ms), stepped.iterations, figure(stepped.ms / continuous.ms)];
}

function growth(name) {
  const limits = { ratings: false };
  const [cold, warm] = [ours(name, 'cold', { frames: 3, limits }), ours(name, 'warm', { limits })];
  const perBus = (1000 * cold.ms) / cold.iterations / cold.buses;
  const peakMb = Math.max(cold.peakMb, warm.peakMb);
  return [name, figure(cold.ms), cold.iterations, figure(perBus), figure(warm.ms), warm.iterations, figure(peakMb)];
}

if (process.argv[2]) console.log(JSON.stringify(await measure(JSON.parse(process.argv[2]))));
else {
  const raced = ['case', 'start', 'ms', 'iterations', "Ipopt's ms", "Ipopt's iterations", 'ratio (target 10)'];
  const grown = ['case', 'cold: ms', 'iterations', 'µs a bus and iteration', 'warm: ms', 'iterations', 'peak MB'];
  table('Beside Ipopt', raced, RACED.flatMap(besideIpopt));
  table('Load flow', ['case', 'ms', "pandapower's ms", 'ratio'], RACED.map(besidePandapower));
  table('Whole steps, warm', ['case', 'ms', 'iterations', 'in continuous solves (target 4)'], RACED.map(costOfSteps));
  table('Growth', grown, GROWING.map(growth));
}
