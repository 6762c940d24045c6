// Feeders beside the real OpenDSS engine: reading, a load flow, and the warm optimisation while the load drifts.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadModel } from '../dist/src/config/load-model.js';
import { Session } from '../dist/src/library/session.js';
import { initialConditions } from '../dist/src/network/conditions.js';
import { packagePath } from '../dist/src/package-path.js';
import { LoadFlow } from '../dist/src/powerflow/load-flow.js';

const FEEDERS = {
  '123-bus': { script: '123Bus/IEEE123Master.dss', frames: 300, targetMs: 5 },
  '8500-node': { script: '8500-Node/Master.dss', frames: 100, targetMs: 200, limits: '3000 ms, 1024 MB' },
};
/** Each load's standard step from one frame to the next, and that of all loads together. */
const [OWN_DRIFT, COMMON_DRIFT] = [0.002, 0.001];
/** For each kind of solve. The frames end early, rather than let a slow machine take minutes. */
const PATIENCE_MS = 20_000;

const pathOf = ({ script }) =>
  resolve(process.env.VVO_REFERENCE_DIR ?? '../shared', 'cases/opendss/IEEETestCases', script);
const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

/** Frames of every load's power, in a seeded random walk. */
function* driftingLoads({ units, ports, baseMva }) {
  let seed = 1;
  const step = () => {
    seed = (seed * 48271) % 2147483647;
    return Math.sqrt(12) * (seed / 2147483647 - 0.5);
  };
  const loads = units.filter(({ kind }) => kind === 'load');
  const factors = loads.map(() => 1);
  for (;;) {
    const common = COMMON_DRIFT * step();
    const values = {};
    for (const [k, load] of loads.entries()) {
      factors[k] *= 1 + common + OWN_DRIFT * step();
      const total = (part) => factors[k] * baseMva * load.ports.reduce((sum, port) => sum + ports[port][part], 0);
      values[`load/${load.name}/p_mw`] = total('p');
      values[`load/${load.name}/q_mvar`] = total('q');
    }
    yield values;
  }
}

/** `solve_ms` of `vvo solve --frames`. The first fifth of the frames let the compiler warm up. */
function timeSolves(model, frames, options) {
  const session = new Session(model);
  const cold = session.solve({}, options).report;
  const deadline = performance.now() + PATIENCE_MS;
  const reports = [];
  for (const values of driftingLoads(model.network)) {
    reports.push(session.solve(values, options).report);
    if (reports.length === frames || performance.now() > deadline) break;
  }
  const warm = reports.slice(Math.floor(reports.length / 5));
  const times = warm.map((report) => report.solve_ms);
  return {
    coldMs: cold.solve_ms,
    medianMs: quantile(times, 0.5),
    slowMs: quantile(times, 0.95),
    iterations: quantile(
      warm.map((report) => report.iterations),
      0.5,
    ),
    frames: warm.length,
    failed: reports.filter(({ status }) => status === 'failed').length,
  };
}

/** As the engine's is timed: again and again, after the load has changed by 1%. */
function loadFlowMs(network, runs) {
  const flow = new LoadFlow(network);
  const conditions = [1, 0.99].map((factor) =>
    initialConditions({
      ...network,
      ports: network.ports.map((at) => ({ ...at, p: factor * at.p, q: factor * at.q })),
    }),
  );
  const times = Array.from({ length: runs }, (_, run) => {
    const start = performance.now();
    flow.solve(conditions[run % 2]);
    return performance.now() - start;
  });
  return quantile(times, 0.5);
}

async function measure(feeder) {
  const start = performance.now();
  const model = await loadModel(pathOf(feeder), { objective: 'energy' });
  const readMs = performance.now() - start;
  new Session(model);
  return {
    readMs,
    readyMs: performance.now() - start,
    solves: {
      'whole steps': timeSolves(model, feeder.frames, {}),
      continuous: timeSolves(model, feeder.frames, { continuous: true }),
    },
    loadFlowMs: loadFlowMs(model.network, feeder.frames),
    peakMb: process.resourceUsage().maxRSS / 1024,
  };
}

/** Empty where the engine is not installed. */
function engineTimes(feeder) {
  const input = JSON.stringify([{ script: pathOf(feeder), repeat: feeder.frames }]);
  const peer = [process.env.VVO_PYTHON ?? 'python3', [packagePath('test/peers/opendss_solve.py')]];
  try {
    return JSON.parse(execFileSync(...peer, { input, maxBuffer: 2 ** 28, stdio: 'pipe' }))[0];
  } catch {
    console.error('OpenDSS is not timed: VVO_PYTHON must name a Python that has opendssdirect.py.');
    return {};
  }
}

function report() {
  const ms = (value) => value?.toFixed(value < 10 ? 2 : 0) ?? '–';
  const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
  const head = (...titles) => {
    row(...titles);
    row(...titles.map(() => '---'));
  };
  // A process for each feeder, so that reading is timed cold and the memory is that feeder's alone.
  const results = Object.entries(FEEDERS).map(([name, feeder]) => ({
    name,
    ...feeder,
    ...JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), name])),
    engine: engineTimes(feeder),
  }));

  console.log('### Feeders, optimised for energy while the load drifts\n');
  head('feeder', 'solve', 'warm, median: ms', 'target', '95%: ms', 'iterations', 'frames', 'failed', 'cold: ms');
  for (const { name, solves, targetMs } of results) {
    for (const [kind, { medianMs, slowMs, iterations, frames, failed, coldMs }] of Object.entries(solves)) {
      row(name, kind, ms(medianMs), targetMs, ms(slowMs), iterations, frames, failed, ms(coldMs));
    }
  }
  console.log();
  head('feeder', 'load flow: ms', "OpenDSS's", 'reading: ms', "OpenDSS's", 'ready to solve: ms', 'peak MB', 'target');
  for (const { name, engine, limits = '', ...ours } of results) {
    const times = [ours.loadFlowMs, engine.loadFlowMs, ours.readMs, engine.loadMs, ours.readyMs].map(ms);
    row(name, ...times, ours.peakMb.toFixed(0), limits);
  }
}

if (process.argv[2] in FEEDERS) console.log(JSON.stringify(await measure(FEEDERS[process.argv[2]])));
else report();
