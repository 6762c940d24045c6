// npm run bench [-- NAME...]: runs the benchmarks, after installing their peers from PyPI unless VVO_PYTHON has them.
import { execFileSync, spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { resolve } from 'node:path';

const NAMES = ['solver', 'feeders', 'cycle', 'inputs', 'service', 'failover', 'closed-loop', 'opendss-day'];
const PEERS = '.venv-bench';

const chosen = process.argv.length > 2 ? process.argv.slice(2) : NAMES;
const unknown = chosen.find((name) => !NAMES.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from ${NAMES.join(', ')}.`);
  process.exit(2);
}

if (!process.env.VVO_PYTHON) {
  process.env.VVO_PYTHON = resolve(PEERS, 'bin/python');
  execFileSync('python3', ['-m', 'venv', PEERS], { stdio: 'inherit' });
  execFileSync(process.env.VVO_PYTHON, '-m pip install --quiet -r bench/requirements.txt'.split(' '), {
    stdio: 'inherit',
  });
}

console.log(`${availableParallelism()} × ${cpus()[0]?.model}, Node ${process.versions.node}`);
for (const name of chosen) {
  console.log(`\n## ${name}\n`);
  if (spawnSync(process.execPath, [`bench/${name}.mjs`], { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
