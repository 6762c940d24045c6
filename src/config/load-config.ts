/** From a MODEL argument and flags to whole configurations, checked and with their defaults. */
import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { InputError, type Place } from '../errors.js';
import { Problems } from '../problems.js';
import { didYouMean } from '../suggest.js';
import { type ConfigFile, readConfigFile } from './file.js';
import { CONFIG_SCHEMA, type JsonSchema, schemaOfKey } from './json-schema.js';
import { PATH_KEYWORD } from './keys.js';
import { isSettings, layered, overlay, type Settings } from './layers.js';
import { CONFIG_VERSION } from './names.js';
import { type KeyPath, keyError, placeOf } from './places.js';
import { type Config, type ConfigOverrides, processKeys } from './schema.js';
import { builtInCase, defaultName, isConfigFile, modelSource } from './source.js';
import { schemaProblems } from './validate.js';

const DECIMAL = /^\s*[-+]?\d+(\.\d+)?(e[-+]?\d+)?\s*$/i;

/** One for each network of MODEL. Of several, `overrides.name` picks one. No model is read yet. */
export function loadConfigs(model: string, overrides: ConfigOverrides = {}): Config[] {
  const problems = new Problems();
  const configs = salvageConfigs(model, overrides, problems);
  problems.throwIfAny();
  return configs;
}

/** For commands that work on one network. */
export function loadConfig(model: string, overrides: ConfigOverrides = {}): Config {
  const configs = loadConfigs(model, overrides);
  if (configs.length === 1) return configs[0];
  const names = configs.map(({ name }) => name).join(', ');
  throw new InputError(`has several networks (${names}); pick one with --name`, { file: model });
}

/** As `loadConfigs`, but keys at fault go to `problems` and are left out, so that the rest can be checked further. */
export function salvageConfigs(model: string, overrides: ConfigOverrides, problems: Problems): Config[] {
  if (!isConfigFile(model)) modelSource(model);
  const written = isConfigFile(model) ? networksOf(model, problems) : [{ settings: { model }, places: {} }];
  return chosen(written, overrides.name, model).flatMap(({ settings, places }) => {
    const config = layered(settings, overrides);
    const faults = schemaProblems(config);
    for (const { path, problem } of faults) problems.add(keyError({ places }, path, problem));
    for (const { path } of faults) leaveOut(config, path);
    return faults.length === 0 || schemaProblems(config).length === 0 ? [{ ...config, places } as Config] : [];
  });
}

function nameOf({ settings }: ConfigFile): string {
  return String(settings.name ?? defaultName(String(settings.model)));
}

function chosen(networks: ConfigFile[], name: string | undefined, file: string): ConfigFile[] {
  if (name === undefined || networks.length <= 1) return networks;
  const found = networks.filter((network) => nameOf(network) === name);
  if (found.length > 0) return found;
  const names = networks.map(nameOf);
  throw new InputError(`has no network "${name}", but ${names.join(', ')}${didYouMean(name, names)}`, { file });
}

/** Each entry of `networks` laid over the keys at the top, or the top alone. */
function networksOf(file: string, problems: Problems): ConfigFile[] {
  const whole = readConfigFile(file);
  const { $schema: _link, version = CONFIG_VERSION, networks = [{}], ...top } = whole.settings;
  if (version !== CONFIG_VERSION) throw keyError(whole, ['version'], `this vvo reads version ${CONFIG_VERSION} only`);
  if (!Array.isArray(networks) || networks.length === 0 || !networks.every(isSettings)) {
    throw keyError(whole, ['networks'], 'must be a list of networks, each starting like "- model: ieee14"');
  }
  const [shared, ...own] = placesByNetwork(whole.places, networks.length);
  const tidy = (group: Settings): unknown => tidied(group, CONFIG_SCHEMA, dirname(file));
  const seen = new Set<string>();
  return networks.map((entry, index) => {
    for (const key of Object.keys(processKeys).filter((name) => name in entry)) {
      problems.add(keyError(whole, ['networks', index, key], 'is one for all networks, so it belongs at the top'));
    }
    const settings = overlay(tidy(top), tidy(entry)) as Settings;
    if (typeof settings.model === 'string' && settings.model !== '' && !builtInCase(settings.model)) {
      settings.model = resolvePath(dirname(file), settings.model);
    }
    const network = { settings, places: { ...shared, ...own[index] } };
    // Some file systems, where each network keeps its state, ignore letter case.
    const name = nameOf(network).toLowerCase();
    if (seen.has(name)) {
      problems.add(new InputError(`two networks are named "${name}"; give each its own "name"`, placeOf(network)));
    }
    seen.add(name);
    return network;
  });
}

/** The places at the top, and then those of each network, as if it stood at the top. */
function placesByNetwork(places: Record<string, Place>, count: number): Record<string, Place>[] {
  const groups = Array.from({ length: count + 1 }, (): Record<string, Place> => ({}));
  for (const [pointer, place] of Object.entries(places)) {
    const [prefix = '', index = -1] = /^\/networks\/(\d+)/.exec(pointer) ?? [];
    groups[Number(index) + 1][pointer.slice(prefix.length)] = place;
  }
  return groups;
}

/**
 * Resolves paths, reads numbers that a template has put in quotes, and drops groups whose lines are all commented out.
 * A single value that is blank stays, to be refused.
 */
function tidied(value: unknown, schema: JsonSchema | undefined, folder: string): unknown {
  if (!schema) return value;
  if (value === null) return schema.type === 'object' || schema.type === 'array' ? undefined : null;
  if (schema.anyOf) {
    const form = schema.anyOf.find(({ type }) => type === (Array.isArray(value) ? 'array' : typeof value));
    return tidied(value, form, folder);
  }
  if (typeof value === 'string') {
    if (PATH_KEYWORD in schema && value !== '') return resolvePath(folder, value);
    return (schema.type === 'number' || schema.type === 'integer') && DECIMAL.test(value) ? Number(value) : value;
  }
  if (Array.isArray(value)) return value.map((item) => tidied(item, schema.items, folder) ?? null);
  if (!isSettings(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => [key, tidied(inner, schemaOfKey(schema, key), folder)]);
  return Object.fromEntries(entries.filter(([, inner]) => inner !== undefined));
}

/** A file written on Windows works elsewhere too. */
function resolvePath(folder: string, path: string): string {
  return resolve(folder, path.replaceAll('\\', '/').replace(/^~(?=\/)/, homedir));
}

/** A list goes as a whole, since its items are known by their index. */
function leaveOut(config: Settings, path: KeyPath): void {
  const inList = path.findIndex((key) => typeof key === 'number');
  const keys = inList < 0 ? path : path.slice(0, inList);
  const group = keys.slice(0, -1).reduce<unknown>((at, key) => (isSettings(at) ? at[key] : undefined), config);
  if (keys.length > 0 && isSettings(group)) delete group[keys[keys.length - 1]];
  // These may name what was to be added.
  if (keys[0] === 'add') delete config.devices;
}
