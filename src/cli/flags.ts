/** Arguments and flags that several commands share. This file is loaded at every start, so it imports little. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { BUILT_IN_CASES } from '../config/built-in.js';
import { DURATION_FORM, DURATION_PATTERN } from '../config/duration.js';
import { CONTROL_GROUPS, METHODS, NETWORK_NAME_PATTERN, OBJECTIVES } from '../config/names.js';
import type { ConfigOverrides } from '../config/schema.js';
import type { DeviceGroup } from '../network/model.js';
import { didYouMean } from '../suggest.js';
import type { Method, ObjectiveName } from '../vvo/types.js';

export const MODEL_HELP = `a MATPOWER .m file, an OpenDSS .dss file, a configuration file, or a built-in case: ${Object.keys(BUILT_IN_CASES).join(', ')}`;

export interface OptimisationFlags {
  readonly vmin?: number;
  readonly vmax?: number;
  readonly ratings: boolean;
  readonly controls?: DeviceGroup[];
  readonly objective?: ObjectiveName;
  readonly method?: Method;
}

/** Adds `--vmin`, `--vmax`, `--no-ratings`, `--controls`, `--objective` and `--method`. */
export function withOptimisationFlags(command: Command): Command {
  return command
    .option('--vmin <pu>', "lowest voltage at every bus, or at a feeder's loads (default: the model's)", numberIn(0, 2))
    .option(
      '--vmax <pu>',
      "highest voltage at every bus, or at a feeder's loads (default: the model's)",
      numberIn(0, 2),
    )
    .option('--no-ratings', 'ignore branch ratings')
    .option('--controls <list>', `what may move, of ${CONTROL_GROUPS.join(',')} (default: all)`, controlList)
    .addOption(new Option('--objective <name>', 'what to minimise; losses by default').choices(OBJECTIVES))
    .addOption(new Option('--method <name>', 'predictor-corrector by default').choices(METHODS));
}

/** Those flags as the configuration keys that they override. */
export function optimisationOverrides(flags: OptimisationFlags): ConfigOverrides {
  const { vmin, vmax, ratings, controls, objective, method } = flags;
  return {
    objective,
    method,
    controls,
    limits: { vmin_pu: vmin, vmax_pu: vmax, ratings: ratings ? undefined : false },
  };
}

/** `--name`, which overrides the configuration's `name`. */
export function nameOption(): Option {
  const help = "the network's name; with a configuration of several networks, the one to take";
  return new Option('--name <name>', help).argParser((text) => {
    if (new RegExp(NETWORK_NAME_PATTERN).test(text)) return text;
    throw new InvalidArgumentError('It must be up to 64 letters, digits, - and _.');
  });
}

/** Ends a command's help with examples. */
export function withExamples(command: Command, examples: readonly [line: string, does: string][]): Command {
  const lines = examples.map(([line, does]) => `  # ${does}\n  ${line}`);
  return command.addHelpText('after', `\nExamples:\n${lines.join('\n\n')}`);
}

/** A parser for a flag's number, which must lie between `least` and `most`. */
export function numberIn(least: number, most: number = Infinity): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? Number.NaN : Number(text);
    if (Number.isFinite(value) && value >= least && value <= most) return value;
    const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a number ${range}.`);
  };
}

export function integerIn(least: number, most: number = Infinity): (text: string) => number {
  return (text) => {
    const value = numberIn(least, most)(text);
    if (Number.isInteger(value)) return value;
    throw new InvalidArgumentError('It must be a whole number.');
  };
}

/** A parser that checks a duration such as `30s`, and leaves it as the text that the configuration holds. */
export function durationText(text: string): string {
  if (new RegExp(DURATION_PATTERN).test(text)) return text;
  throw new InvalidArgumentError(`It must be ${DURATION_FORM}.`);
}

function controlList(text: string): DeviceGroup[] {
  return text.split(',').map((word) => {
    const group = CONTROL_GROUPS.find((known) => known === word.trim().toLowerCase());
    if (group) return group;
    const hint = didYouMean(word, CONTROL_GROUPS) || '.';
    throw new InvalidArgumentError(`"${word}" is not one of ${CONTROL_GROUPS.join(', ')}${hint}`);
  });
}
