/** Which column of a profile's file drives which units, and by what factor. */
import type { ProfileEntry } from '../src/config/sections/simulator.js';
import { InputError } from '../src/errors.js';
import type { Series } from '../src/formats/profiles/index.js';
import type { Column } from '../src/formats/profiles/sheet.js';
import { plainWords } from '../src/formats/profiles/times.js';
import type { Network, Unit } from '../src/network/model.js';
import { didYouMean } from '../src/suggest.js';
import { profileKeys } from './demand.js';

/** The units under each key of `PlantOptions.profiles`. */
export type Targets = ReadonlyMap<string, readonly Unit[]>;

const KIND_WORDS = {
  solar: /\b(solar|pv|sun|irradiance|irrad|ghi|poa|photovoltaic)/,
  load: /\b(load|demand|consumption|last|verbrauch)/,
};
const REACTIVE = /\b[km]?var(h)?\b/;
/** A multiplier above this is taken for a power. */
const LARGEST_MULTIPLIER = 2;

export function targetsOf(network: Network): Targets {
  const targets = new Map<string, Unit[]>();
  for (const unit of network.units) {
    for (const key of profileKeys(unit)) (targets.get(key) ?? targets.set(key, []).get(key))?.push(unit);
  }
  return targets;
}

/** Pairs of a target's key and its column. */
export function chooseColumns(entry: ProfileEntry, columns: readonly Column[], targets: Targets): [string, Column][] {
  const { file, column: wanted } = entry;
  const listed = columns.slice(0, 12).map(({ header, index }) => (header ? `"${header}"` : index + 1));
  const refuse = (problem: string): never => {
    throw new InputError(`${problem}; its columns of values are ${listed.join(', ') || 'none'}`, { file });
  };
  const isWanted = ({ header, index }: Column): boolean =>
    typeof wanted === 'string'
      ? plainWords(header) === plainWords(wanted)
      : wanted === undefined || wanted === index + 1;
  const picked = columns.filter(isWanted);
  if (picked.length === 0) refuse(wanted === undefined ? 'has times alone' : `has no column "${wanted}"`);

  const pairs = picked.flatMap((column): [string, Column][] => {
    const key = keyIn(column.header, targets);
    return key ? [[key, column]] : [];
  });
  if (entry.for === undefined) {
    if (pairs.length === 0) refuse('has no header that names what it drives, such as load, solar or load/9');
    const twice = pairs.find(([key], at) => pairs.findIndex(([other]) => other === key) < at);
    return twice ? refuse(`has several columns for ${twice[0]}: pick one with column=`) : pairs;
  }
  const key = entry.for.trim().toLowerCase();
  if (!targets.has(key)) {
    const lack = key === 'solar' ? 'inverters' : `"${entry.for}"${didYouMean(key, targets.keys())}`;
    throw new InputError(`has nothing to drive, since the model has no ${lack}`, { file });
  }
  const fitting = picked.length === 1 ? picked : pairs.filter(([named]) => named === key).map(([, column]) => column);
  return fitting.length === 1 ? [[key, fitting[0]]] : refuse(`has no one column for ${key}: pick it with column=`);
}

function keyIn(header: string, targets: Targets): string | undefined {
  const words = plainWords(header);
  if (REACTIVE.test(words)) return undefined;
  const name = header.toLowerCase().replace(/\/p_[km]w$|\s.*$/, '');
  if (targets.has(name)) return name;
  // A unit that the model lacks must not come to drive all the others.
  if (/^(load|inverter|generator)\//.test(name)) return undefined;
  return (['solar', 'load'] as const).find((kind) => KIND_WORDS[kind].test(words) && targets.has(kind));
}

export interface Scaling {
  readonly multipliers: number[];
  /** How the values were taken, in words. */
  readonly meaning: string;
}

export function scaleSeries(
  entry: ProfileEntry,
  header: string,
  series: Series,
  units: readonly Unit[],
  network: Network,
): Scaling {
  const peak = series.values.reduce((most, value) => Math.max(most, value));
  if (!(peak > 0) && series.values.some((value) => value < 0)) {
    throw new InputError('has no value above 0; write load and production as positive', { file: entry.file });
  }
  const unit = /\b(kw|mw|w|kwh|mwh|kva|mva)\b/.exec(plainWords(header))?.[1];
  const isOwnPower = header.includes('/') && units.length === 1 && (unit === 'kw' || unit === 'mw');
  const told = isOwnPower
    ? unit
    : series.isPercent
      ? 'percent'
      : unit || peak > LARGEST_MULTIPLIER
        ? 'peak'
        : 'multiplier';
  const scale = entry.scale ?? told;
  const ports = units.flatMap((driven) => (driven.inService ? driven.ports : []));
  const modelMw = Math.abs(ports.reduce((sum, port) => sum + network.ports[port].p, 0)) * network.baseMva;
  if (modelMw === 0)
    throw new InputError('has nothing to scale, since the model gives that no power', { file: entry.file });
  const [divisor, meaning] = {
    multiplier: [1, "as multipliers of the model's power"] as const,
    percent: [100, "as percent of the model's power"] as const,
    peak: [peak || 1, `scaled so that the largest, ${peak}, is the model's power`] as const,
    kw: [1000 * modelMw, 'in kW'] as const,
    mw: [modelMw, 'in MW'] as const,
  }[scale];
  // An inverter's meter reads a little below 0 at night.
  const least = units[0].kind === 'inverter' ? 0 : -Infinity;
  return { multipliers: series.values.map((value) => Math.max(least, value / divisor)), meaning };
}
