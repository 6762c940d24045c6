/** The flags that shape a simulated plant. This file is loaded at every start, so it imports little. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Config, ConfigOverrides } from '../config/schema.js';
import type { FaultEntry, ProfileEntry } from '../config/sections/simulator.js';
import { FAULT_KINDS, PROFILE_SCALES, TELEMETRY_PRESETS, TIME_OF_DAY_PATTERN } from '../config/simulator-names.js';
import { didYouMean } from '../suggest.js';
import { durationText, integerIn } from './flags.js';

export interface PlantFlags {
  readonly interval?: string;
  readonly duration?: string;
  readonly day?: number | string;
  readonly timeOfDay?: string;
  readonly seed?: number;
  readonly steady?: boolean;
  readonly loadScale?: number;
  readonly load?: ProfileEntry;
  readonly solar?: ProfileEntry;
  readonly profile?: ProfileEntry[];
  readonly telemetry?: string[];
  readonly noise: boolean;
  readonly fault?: FaultEntry[];
}

type Parsers<Entry> = { readonly [Key in keyof Entry]?: (text: string) => Entry[Key] };

const FAULT_KEYS: Parsers<FaultEntry> = { value: finiteNumber, after: durationText, for: durationText };
const PROFILE_KEYS: Parsers<ProfileEntry> = {
  for: String,
  column: (text) => (/^\d+$/.test(text) ? integerIn(1)(text) : text),
  interval: durationText,
  start: timeOfDay,
  scale: oneOf(PROFILE_SCALES),
  date_order: oneOf(['day-first', 'month-first']),
};

/** All but `--interval` and `--duration`, whose defaults are each command's own. */
export function withPlantFlags(command: Command): Command {
  return command
    .option(
      '--day <day>',
      'the day of the profiles to start on: a number from 1, or a date such as 2027-06-21',
      (text) => (/^\d+$/.test(text) ? integerIn(1)(text) : text),
    )
    .option('--time-of-day <time>', 'where in the day to start, such as 12:00', timeOfDay)
    .option(
      '--load <file>',
      'a CSV profile for all loads, as FILE[,interval=15min,start=00:00,column=…,scale=…,date_order=…]',
      profile,
    )
    .option('--solar <file>', 'the same, for all inverters', profile)
    .option(
      '--profile <file>',
      'the same, for what its headers or for=… name, such as load/9; repeatable',
      listOf(profile),
    )
    .option('--steady', "keep the model's own powers, in place of the built-in shapes")
    .option('--load-scale <factor>', 'multiply every load', positiveNumber)
    .option(
      '--telemetry <list>',
      `what is measured: ${TELEMETRY_PRESETS.join(', ')}, or points with * (default: scada)`,
      (text) => text.split(',').map((word) => word.trim()),
    )
    .option('--no-noise', 'measure exactly')
    .option('--seed <number>', 'seeds the shapes and the noise (default: 1)', integerIn(0, 2 ** 31 - 1))
    .addOption(faultOption());
}

/** `--fault`, which gives the configuration's `simulator.faults`. */
export function faultOption(): Option {
  const help = `play a fault, as KIND[:TARGET][,after=10min,for=1h,value=…]; repeatable. Kinds: ${FAULT_KINDS.join(', ')}`;
  return new Option('--fault <fault>', help).argParser(listOf(fault));
}

/** Those flags, but the profiles, as keys of the `simulator` section. */
export function plantOverrides(flags: PlantFlags): NonNullable<ConfigOverrides['simulator']> {
  const { interval, duration, day, seed, telemetry } = flags;
  return {
    interval,
    duration,
    day,
    seed,
    telemetry,
    time_of_day: flags.timeOfDay,
    loads: flags.steady ? 'steady' : undefined,
    load_scale: flags.loadScale,
    noise: flags.noise ? undefined : { power_percent: 0, voltage_pu: 0 },
    faults: flags.fault,
  };
}

/** The flags' profiles come after the configuration's, and so replace only those that drive the same thing. */
export function withProfiles(config: Config, { load, solar, profile: others = [] }: PlantFlags): Config {
  const given = [
    ...others,
    ...(load ? [{ for: 'load', ...load }] : []),
    ...(solar ? [{ for: 'solar', ...solar }] : []),
  ];
  return { ...config, simulator: { ...config.simulator, profiles: [...config.simulator.profiles, ...given] } };
}

export function positiveNumber(text: string): number {
  const value = finiteNumber(text);
  if (value > 0) return value;
  throw new InvalidArgumentError('It must be above 0.');
}

function fault(text: string): FaultEntry {
  const [head, keys] = withKeys(text, FAULT_KEYS);
  const [kind, ...target] = head.split(':');
  return { kind: oneOf(FAULT_KINDS)(kind), target: target.join(':').trim() || undefined, ...keys };
}

function profile(text: string): ProfileEntry {
  const [file, keys] = withKeys(text, PROFILE_KEYS);
  return { file, ...keys };
}

/** `HEAD,key=value,…`. A comma that no key follows is part of the text. */
function withKeys<Entry>(text: string, parsers: Parsers<Entry>): [string, Partial<Entry>] {
  const [head, ...pairs] = text.split(/, *(?=[\w-]+=)/);
  const keys: Partial<Entry> = {};
  for (const pair of pairs) {
    const at = pair.indexOf('=');
    const key = oneOf(Object.keys(parsers))(pair.slice(0, at)) as keyof Entry;
    try {
      keys[key] = parsers[key]?.(pair.slice(at + 1).trim());
    } catch (error) {
      throw error instanceof InvalidArgumentError ? new InvalidArgumentError(`${pair}: ${error.message}`) : error;
    }
  }
  return [head, keys];
}

function listOf<Item>(parse: (text: string) => Item): (text: string, earlier?: Item[]) => Item[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

function oneOf<const Word extends string>(words: readonly Word[]): (text: string) => Word {
  const plain = (text: string): string => text.trim().toLowerCase().replaceAll('-', '_');
  return (text) => {
    const word = words.find((known) => plain(known) === plain(text));
    if (word) return word;
    throw new InvalidArgumentError(`"${text}" is not one of ${words.join(', ')}${didYouMean(text, words) || '.'}`);
  };
}

function finiteNumber(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a number.');
}

function timeOfDay(text: string): string {
  if (new RegExp(TIME_OF_DAY_PATTERN).test(text)) return text;
  throw new InvalidArgumentError('It must be a time of day, such as 09:00.');
}
