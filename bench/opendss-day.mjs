// A day with OpenDSS as the plant: node bench/opendss-day.mjs [--minutes 1] [--seed 1] [--settings JSON] [--json]
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { playDay } from './opendss-day/day.mjs';

const text = (fallback) => ({ type: 'string', default: fallback });
const options = { minutes: text('1'), seed: text('1'), settings: text('{}'), json: { type: 'boolean' } };
const { values } = parseArgs({ options });
const master = resolve(
  process.env.VVO_REFERENCE_DIR ?? '../shared',
  'cases/opendss/IEEETestCases/123Bus/IEEE123Master.dss',
);
const { local, vvo, boundEnergyMwh, shareOfBound } = await playDay(master, {
  minutes: Number(values.minutes),
  seed: Number(values.seed),
  settings: JSON.parse(values.settings),
});

const mostOf = (kind) => (outcome) =>
  Math.max(...Object.entries(outcome.operations).flatMap(([point, count]) => (point.startsWith(kind) ? [count] : [])));
const row = (label, cell, target = '') => `| ${label} | ${cell(local)} | ${cell(vvo)} | ${target} |`;

const table = `### A day of the IEEE 123-bus feeder in OpenDSS, with a frame every ${values.minutes} min

| | local control | VVO | target |
| --- | --- | --- | --- |
${row('energy, MWh', (day) => day.energyMwh.toFixed(3), `the bound is ${boundEnergyMwh.toFixed(3)}`)}
| share of the bound's saving | | ${(100 * shareOfBound).toFixed(1)}% | at least 80% |
${row('losses, MWh', (day) => day.lossesMwh.toFixed(3))}
${row('minutes out of limits', (day) => day.minutesOutOfLimits, 'no more than local control')}
${row("loads' voltages, pu", (day) => `${day.minVoltagePu.toFixed(4)}–${day.maxVoltagePu.toFixed(4)}`, '0.95–1.05')}
${row('most steps of one tap', mostOf('tap/'), 'at most 30')}
${row('most operations of one capacitor', mostOf('capacitor/'), 'at most 10')}
${row('minutes under remote control', (day) => day.minutesRemote)}
`;
console.log(values.json ? JSON.stringify({ local, vvo, boundEnergyMwh, shareOfBound }) : table);
