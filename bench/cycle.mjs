// A full warm cycle (estimate, optimise, decide) in closed loop with the simulated plant, whose own time is left out.
// Usage: node bench/cycle.mjs [--quick]. The 8500-node feeder is read from VVO_REFERENCE_DIR, if it is there.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Plant } from '../dist/simulators/plant.js';
import { loadModel } from '../dist/src/config/load-model.js';
import { Controller } from '../dist/src/control/controller.js';
import { ClosedLoop } from '../dist/src/study/closed-loop.js';

const isQuick = process.argv.includes('--quick');
const feeder = (path) => resolve(process.env.VVO_REFERENCE_DIR ?? '../shared', 'cases/opendss/IEEETestCases', path);
const START_MS = Date.UTC(2027, 0, 15, 10);
const BAND = { vmin: 0.95, vmax: 1.1, ratings: false };
const ENERGY = { objective: 'energy' };

const ROWS = [
  { name: 'case118', model: 'ieee118', optimiser: BAND, targetMs: 5, settling: 200, timed: 400 },
  { name: '123-bus feeder', model: feeder('123Bus/IEEE123Master.dss'), optimiser: ENERGY, settling: 40, timed: 100 },
  {
    name: '8500-node feeder',
    model: feeder('8500-Node/Master.dss'),
    optimiser: ENERGY,
    targetMs: 500,
    settling: 20,
    timed: 20,
  },
];

/** One frame a minute, from 10:00 of a day with moving loads, with the usual noise. */
async function measure({ model, optimiser, settling, timed }) {
  const { network } = await loadModel(model);
  const plant = new Plant(network, { startMs: START_MS });
  const controller = new Controller(network, { mode: 'automatic', optimiser }, { stopwatch: () => performance.now() });
  const loop = new ClosedLoop(plant, controller);
  const [skipped, kept] = isQuick ? [2, 3] : [settling, timed];
  const reports = Array.from({ length: skipped + kept }, (_, frame) => loop.step(START_MS + 60_000 * frame));
  return { points: plant.telemetry.length, reports: reports.slice(skipped) };
}

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
const totalMs = ({ estimateMs, optimiseMs, decideMs }) => estimateMs + optimiseMs + decideMs;

console.log(
  '| network | points | cycles | with commands | holding | estimate | optimise | decide | median, ms | target | 90th percentile |',
);
console.log(`| --- |${' ---: |'.repeat(10)}`);
for (const row of ROWS) {
  if (row.model.endsWith('.dss') && !existsSync(row.model)) {
    console.error(`${row.name} is skipped: ${row.model} is not there`);
    continue;
  }
  const { points, reports } = await measure(row);
  const ms = (pick, share = 0.5) =>
    quantile(
      reports.map(({ times }) => pick(times)),
      share,
    ).toFixed(2);
  const cells = [
    row.name,
    points,
    reports.length,
    reports.filter(({ commands }) => commands.length > 0).length,
    reports.filter(({ status }) => status.state !== 'controlling').length,
    ...['estimateMs', 'optimiseMs', 'decideMs'].map((stage) => ms((times) => times[stage])),
    ms(totalMs),
    row.targetMs ?? '',
    ms(totalMs, 0.9),
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
