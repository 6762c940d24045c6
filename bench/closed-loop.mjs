// How near the closed loop comes to the reference optimum, by what the plant measures. It times nothing.
// Usage: node bench/closed-loop.mjs. The cases are read from VVO_REFERENCE_DIR.
import { resolve } from 'node:path';
import { Plant } from '../dist/simulators/plant.js';
import { voltageRange } from '../dist/simulators/voltage-range.js';
import { loadModel } from '../dist/src/config/load-model.js';
import { Controller } from '../dist/src/control/controller.js';
import { ClosedLoop } from '../dist/src/study/closed-loop.js';

const START_MS = Date.UTC(2027, 0, 15);
const FRAMES = 90;
/** Losses in MW: MATPOWER's load flow of the file, and Ipopt's optimum within the band. */
const CASES = { case14: [13.3932724, 12.3421065], case57: [27.8637515, 22.4434539], case118: [132.862872, 106.0967] };
const READ_BACKS = ['*/vm_setpoint_pu', '*/position', '*/steps'];
const GROSS_ERRORS = ['bus/12/vm_pu', 'load/3/p_mw'].map((target) => ({ kind: 'gross_error', target }));
const PLANTS = {
  'exact meters': { noise: false },
  noise: {},
  'noise, two gross errors': { faults: GROSS_ERRORS },
  'noise, branch flows only': { telemetry: ['branch/*', ...READ_BACKS] },
  'noise, loads and outputs only': { telemetry: ['load/*', 'generator/*/p_mw', ...READ_BACKS] },
};

function play(network, options) {
  const plant = new Plant(network, { startMs: START_MS, loads: 'steady', localControl: false, ...options });
  const optimiser = { vmin: 0.95, vmax: 1.1, ratings: false };
  const loop = new ClosedLoop(plant, new Controller(network, { mode: 'automatic', optimiser }));
  return Array.from({ length: FRAMES }, (_, frame) => ({
    report: loop.step(START_MS + 60_000 * frame),
    state: plant.state,
  }));
}

const percent = (share) => `${(100 * share).toFixed(1)}%`;

console.log(
  '| case | plant | share of the saving | frames to 90% | voltages, pu | last command, frame | largest error of the estimated losses |',
);
console.log(`| --- | --- |${' ---: |'.repeat(5)}`);
for (const [name, [beforeMw, optimumMw]] of Object.entries(CASES)) {
  const { network } = await loadModel(
    resolve(process.env.VVO_REFERENCE_DIR ?? '../shared', `cases/matpower/${name}.m`),
  );
  for (const [label, options] of Object.entries(PLANTS)) {
    const frames = play(network, options);
    const shares = frames.map(({ state }) => (beforeMw - state.lossesMw) / (beforeMw - optimumMw));
    const errors = frames.map(({ report, state }) => Math.abs(report.present?.lossesMw / state.lossesMw - 1));
    const { minVoltagePu, maxVoltagePu } = voltageRange(network, frames.at(-1).state);
    const cells = [
      name,
      label,
      percent(shares.at(-1)),
      shares.findIndex((share) => share >= 0.9) + 1 || 'never',
      `${minVoltagePu.toFixed(4)}–${maxVoltagePu.toFixed(4)}`,
      frames.findLastIndex(({ report }) => report.commands.length > 0) + 1,
      percent(Math.max(...errors)),
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
}
