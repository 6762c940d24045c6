// npm run plots: draws the plots of docs/method.md, and prints its table.
import { writeFileSync } from 'node:fs';
import { loadModel } from '../dist/src/index.js';

const CASES = ['case6ww', 'ieee14', 'ieee30', 'ieee118'];
const LIMITS = { vmin_pu: 0.95, vmax_pu: 1.1, ratings: false };
const STROKES = ['stroke="#1f5fa8"', 'stroke="#b5541c" stroke-dasharray="5 3"'];
const PANEL = { width: 420, height: 220, left: 56, right: 16, top: 28, bottom: 40 };

/** Round values that span `values`, and where each value lies between `from` and `to`. */
function axis(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const decade = 10 ** Math.floor(Math.log10((most - least) / 6));
  const step = [1, 2, 5, 10].map((each) => each * decade).find((each) => (most - least) / each <= 6);
  const [first, last] = [Math.floor(least / step + 1e-6), Math.ceil(most / step - 1e-6)];
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, k) => Number(((first + k) * step).toPrecision(6))),
    at: (value) => (from + ((value / step - first) / (last - first)) * (to - from)).toFixed(1),
  };
}

const text = (x, y, anchor, words) => `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;

function panel({ title, across, lines }, index) {
  const { width, height, left, right, top, bottom } = PANEL;
  const along = (part) => lines.flat().map((point) => point[part]);
  const [x, y] = [axis(along(0), left, width - right), axis(along(1), height - bottom, top)];
  const pointsOf = (line) => line.map(([a, b]) => `${x.at(a)},${y.at(b)}`).join(' ');
  return [
    `<g transform="translate(${width * (index % 2)} ${30 + height * (index >> 1)})">`,
    text(left, top - 10, 'start', title),
    text((width + left) / 2, height - 8, 'middle', across),
    ...x.ticks.map((tick) => text(x.at(tick), height - bottom + 16, 'middle', tick)),
    ...y.ticks.map((tick) => text(left - 6, Number(y.at(tick)) + 4, 'end', tick)),
    ...y.ticks.map((tick) => `<path d="M${left} ${y.at(tick)}H${width - right}" stroke="#ddd"/>`),
    ...lines.map((line, k) => `<polyline points="${pointsOf(line)}" fill="none" stroke-width="1.8" ${STROKES[k]}/>`),
    '</g>',
  ];
}

function draw(name, legend, panels) {
  const size = `width="${2 * PANEL.width}" height="${30 + 2 * PANEL.height}"`;
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">`,
    `<rect ${size} fill="#fff"/>`,
    ...legend.map((_, k) => `<path d="M${56 + 200 * k} 16h28" stroke-width="1.8" ${STROKES[k]}/>`),
    ...legend.map((words, k) => text(90 + 200 * k, 20, 'start', words)),
    ...panels.flatMap(panel),
    '</svg>\n',
  ];
  writeFileSync(`docs/images/${name}.svg`, svg.join('\n'));
}

const METHODS = ['predictor-corrector', 'paper'];
const results = [];
for (const name of CASES) {
  const models = await Promise.all(METHODS.map((method) => loadModel(name, { limits: LIMITS, method })));
  const reports = models.map((model) => model.solver().solve({}, { continuous: true, trace: true, allValues: true }));
  results.push({ name, reports, before: models[0].powerflow().values });
}

const lossesOf = ({ trace }) => trace.map(({ iteration, losses_mw }) => [iteration, losses_mw]);
const profileOf = (values) =>
  Object.entries(values).flatMap(([point, pu]) =>
    point.endsWith('/vm_pu') ? [[Number(point.split('/')[1]), pu]] : [],
  );
draw(
  'convergence',
  METHODS,
  results.map(({ name, reports }) => ({
    title: `${name}: losses, MW`,
    across: 'iteration',
    lines: reports.map(lossesOf),
  })),
);
draw(
  'voltages',
  ['optimised', 'as in the file'],
  results.map(({ name, reports, before }) => ({
    title: `${name}: voltage, pu`,
    across: 'bus',
    lines: [reports[0].values, before].map(profileOf),
  })),
);

for (const { name, reports } of results) {
  const { before_mw, after_mw } = reports[0].losses;
  const cells = reports.map(({ losses, iterations }) => `${losses.after_mw.toPrecision(7)} in ${iterations}`);
  console.log(
    `| ${name} | ${before_mw.toPrecision(6)} | ${cells.join(' | ')} | ${(100 - (100 * after_mw) / before_mw).toFixed(1)}% |`,
  );
}
