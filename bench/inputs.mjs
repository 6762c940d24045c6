// How long `vvo solve ieee14` takes from start to end, and how the readers' time grows with their input.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadModel } from '../dist/src/config/load-model.js';
import { readCsv } from '../dist/src/formats/csv/index.js';
import { packagePath } from '../dist/src/package-path.js';

const folder = mkdtempSync(join(tmpdir(), 'vvo-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

async function medianMs(runs, work) {
  const times = [];
  for (let run = 0; run <= runs; run++) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return times.slice(1).sort((a, b) => a - b)[runs >> 1];
}

function saved(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at + 1)).join('\n');

const feeder = (buses) => `mpc.baseMVA = 10;
mpc.bus = [\n${lines(buses, (n) => `${n} ${n === 1 ? 3 : 1} 1.5 0.5 0 0 1 1 0 11 1 1.1 0.9;`)}\n];
mpc.gen = [1 0 0 99 -99 1 10 1 99 0];
mpc.branch = [\n${lines(buses - 1, (n) => `${Math.ceil(n / 2)} ${n + 1} 0.01 0.02 0 0 0 0 0 0 1;`)}\n];
mpc.bus(:, 3:4) = mpc.bus(:, 3:4) / 1e3;`;

const READERS = {
  'MATPOWER case, buses': (count) => {
    const file = saved('case.m', feeder(count));
    return () => loadModel(file);
  },
  'configuration with its case, entries': (count) => {
    saved('case.m', feeder(count));
    const file = saved(
      'a.yaml',
      `model: case.m\nloads:\n${lines(count, (n) => `  ${n}: { zip: { z: 0.5, p: 0.5 } }`)}`,
    );
    return () => loadModel(file);
  },
  'OpenDSS script, lines and loads': (count) => {
    const section = (n) => `new line.l${n} b${n >> 1}.1 b${n}.1 phases=1 length=0.1
new load.h${n} bus1=b${n}.1 phases=1 kv=7.2 kw=0.1`;
    const script = `new circuit.c bus1=b0 basekv=12.47\n${lines(count / 2, section)}\nset voltagebases=[12.47]\ncalcv`;
    const file = saved('a.dss', script);
    return () => loadModel(file);
  },
  'CSV, rows': (count) => {
    const file = saved('a.csv', `minute;kW\n${lines(count, (n) => `${n};${n % 97},125`)}`);
    return () => {
      const csv = readCsv(file);
      for (const row of csv.rows.slice(1)) csv.number(row, 1);
    };
  },
};

const node = (...args) => medianMs(9, () => execFileSync(process.execPath, args));
console.log('| command, median of 9 | ms | target |\n| --- | --- | --- |');
console.log(
  `| \`vvo solve ieee14\` | ${(await node(packagePath('dist/src/cli/main.js'), 'solve', 'ieee14')).toFixed(0)} | under 400 |`,
);
console.log(`| \`node -e 0\`, for comparison | ${(await node('-e', '0')).toFixed(0)} | |`);

console.log('\n| reader, median of 3 | 5,000: ms | 50,000: ms | ratio | target |\n| --- | --- | --- | --- | --- |');
for (const [name, prepare] of Object.entries(READERS)) {
  const large = await medianMs(3, prepare(50_000));
  const small = await medianMs(3, prepare(5_000));
  console.log(`| ${name} | ${small.toFixed(1)} | ${large.toFixed(1)} | ${(large / small).toFixed(1)} | about 10 |`);
}
