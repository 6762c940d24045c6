#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { InputError } from '../errors.js';
import { packagePath } from '../package-path.js';
import { optimiseSooner } from './compiler.js';
import { withExamples } from './flags.js';
import { EXIT, printable } from './output.js';

/** In the order of `vvo --help`. Each file exports `register(program)`, and loads its heavy modules in its action. */
const COMMANDS: Promise<{ register(program: Command): void }>[] = [
  import('./commands/demo.js'),
  import('./commands/powerflow.js'),
  import('./commands/solve.js'),
  import('./commands/run.js'),
  import('./commands/simulate.js'),
  import('./commands/study.js'),
  import('./commands/replay.js'),
  import('./commands/init.js'),
  import('./commands/check.js'),
];

const program = new Command('vvo')
  .description('Real-time Volt/VAR optimisation: measurements in; tap, capacitor and voltage setpoints out.')
  .version(JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version)
  .configureOutput({ outputError: (message, write) => write(printable(message.replace(/^error:/, 'vvo:'))) })
  .exitOverride();

withExamples(program, [
  ['vvo demo', 'watch the controller run simulated networks'],
  ['vvo solve ieee14', 'optimise a built-in case once'],
  ['vvo init feeder.dss', 'write a configuration for your own model'],
  ['vvo run feeder.yaml --bus mqtt://localhost', 'give advice on live measurements'],
  ['vvo solve --help', 'see the flags and examples of one command'],
]);

for (const command of await Promise.all(COMMANDS)) command.register(program);

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

optimiseSooner();
try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof InputError) process.stderr.write(`vvo: ${printable(error.message)}\n`);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? EXIT.done : EXIT.badInput;
}
