#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { InputError } from '../errors.js';

const BAD_INPUT = 2;

const program = new Command('vvo').description('Real-time Volt/VAR optimisation.').exitOverride();

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof InputError) process.stderr.write(`vvo: ${error.message}\n`);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : BAD_INPUT;
}
