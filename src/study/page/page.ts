/** A study as one HTML page, which loads nothing from anywhere. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Network } from '../../network/model.js';
import type { OptimiserOptions } from '../../vvo/types.js';
import { type Row, SCENARIO_NAMES, summarise } from '../summary.js';
import { SCENARIOS, type Study } from '../types.js';
import { draw, type PageData, type Plot } from './draw.js';
import { devicePlots, networkPlots } from './plots.js';

const STYLE = `
body { max-width: 76rem; margin: 0 auto; padding: 1rem 1.25rem 3rem; font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; }
h1 { font-size: 1.4rem; line-height: 1.3; overflow-wrap: anywhere; }
h2 { font-size: 1.1rem; margin-top: 2rem; padding-bottom: .2rem; border-bottom: 1px solid #ddd; }
p, li { max-width: 50rem; overflow-wrap: break-word; }
.verdict { max-width: none; font-size: 1.1rem; font-weight: 600; color: #0b5cad; }
.aside { color: #555; }
.scrolls { overflow-x: auto; }
.figures { border-collapse: collapse; font-variant-numeric: tabular-nums; }
.figures th, .figures td { padding: .2rem .9rem; text-align: right; border-bottom: 1px solid #e6e6e6; }
.figures th:first-child { padding-left: 0; text-align: left; font-weight: 400; white-space: pre-wrap; }
.figures :is(th, td):nth-child(4) { background: #eef4fb; font-weight: 600; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(30rem, 100%), 1fr)); gap: 1.25rem 2rem; }
.plots.devices { grid-template-columns: repeat(auto-fill, minmax(min(21rem, 100%), 1fr)); }
.plots:not(.devices) figure:first-child { grid-column: 1 / -1; }
figure { min-width: 0; margin: 0; break-inside: avoid; }
figcaption { font-weight: 600; overflow-wrap: anywhere; }
.u-legend { font-size: 12px; }
.u-legend th { font-weight: 400; }
.u-legend .u-marker { width: 1.6em; height: 0; border-width: 3px 0 0 !important; }
.u-inline.u-live th::after { content: none; }
.u-series:first-child th { display: none; }
.u-inline tr { margin-right: .4em; }
@media (max-width: 34rem) { body { font-size: 13px; padding-inline: .6rem; } .figures th, .figures td { padding-inline: .3rem; } }
`;

const METHOD = [
  'No control: every device stays where the model has it.',
  'Local control: each regulator and capacitor follows its own controller.',
  "VVO: the controller sees only the simulated telemetry, and keeps to its devices' delays and budgets.",
  'Bound: the optimum of each moment in whole steps, from the true state, with no limit on switching.',
];

/** `inputs` are sentences on what the study was given. */
export function studyPage(
  network: Network,
  study: Study,
  options: OptimiserOptions,
  inputs: readonly string[],
): string {
  const { title, totals, operations, findings } = summarise(network, study, options);
  const [verdict, ...remarks] = findings;
  const [ofNetwork, ofDevices] = [networkPlots(network, study, options), devicePlots(network, study)];
  const script = scriptFor({ hours: study.hours, plots: [...ofNetwork, ...ofDevices] });
  const hash = createHash('sha256').update(script).digest('base64');
  const unplotted = operations.length - ofDevices.length;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>${escaped(`Volt/VAR study of ${network.name}`)}</title>
<style>${uplotFile('uPlot.min.css')}${STYLE}</style>
</head>
<body>
<h1>${escaped(title)}</h1>
<p class="verdict">${escaped(verdict)}</p>
${tableOf('', totals)}
${remarks.map((remark) => `<p>${escaped(remark)}</p>`).join('\n')}
<h2>The network</h2>
<p class="aside">Drag across a plot to zoom, double-click to go back, and click a name to hide its line.</p>
<div class="plots">${ofNetwork.map(figureOf).join('\n')}</div>
<h2>The devices</h2>
${operations.length > 0 ? tableOf('operations', operations) : '<p>No device moved.</p>'}
<p class="aside">${unplotted > 0 ? `The first ${ofDevices.length} are plotted. ` : ''}A device that never moved is left out.</p>
<div class="plots devices">${ofDevices.map(figureOf).join('\n')}</div>
<h2>What was compared</h2>
<ul>${[...METHOD, ...inputs].map((sentence) => `<li>${escaped(sentence)}</li>`).join('\n')}</ul>
<script>${script}</script>
</body>
</html>
`;
}

function tableOf(corner: string, rows: readonly Row[]): string {
  const header = [corner, ...SCENARIOS.map((scenario) => SCENARIO_NAMES[scenario])];
  const lines = rows.map(
    ([label, ...cells]) =>
      `<tr><th scope="row">${escaped(label)}</th>${cells.map((cell) => `<td>${escaped(cell)}</td>`).join('')}</tr>`,
  );
  const head = header.map((name) => `<th scope="col">${name}</th>`).join('');
  return `<div class="scrolls"><table class="figures"><thead><tr>${head}</tr></thead><tbody>\n${lines.join('\n')}\n</tbody></table></div>`;
}

function figureOf({ title }: Plot): string {
  return `<figure><figcaption>${escaped(title)}</figcaption><div class="plot"></div></figure>`;
}

function scriptFor(data: PageData): string {
  const rounded = (_: string, value: unknown): unknown =>
    typeof value === 'number' ? Number(value.toPrecision(6)) : value;
  // With no "<", a user's name cannot end the script.
  const json = JSON.stringify(data, rounded).replaceAll('<', '\\u003c');
  // A browser hashes the script after it has changed the line ends.
  return `${uplotFile('uPlot.iife.min.js')}\n(${draw})(window, ${json});`.replace(/\r\n?/g, '\n');
}

function uplotFile(name: string): string {
  return readFileSync(createRequire(import.meta.url).resolve(`uplot/dist/${name}`), 'utf8');
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
