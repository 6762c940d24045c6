/** What a MODEL argument names. */
import { existsSync, statSync } from 'node:fs';
import { extname, parse } from 'node:path';
import { InputError, type Place } from '../errors.js';
import { packagePath } from '../package-path.js';
import { didYouMean } from '../suggest.js';
import { BUILT_IN_CASES, type BuiltInCase } from './built-in.js';

export interface ModelSource {
  readonly format: 'matpower' | 'opendss';
  readonly path: string;
  readonly builtIn?: BuiltInCase;
}

export function isConfigFile(model: string): boolean {
  return /\.(ya?ml|json)$/i.test(model);
}

export function builtInCase(model: string): BuiltInCase | undefined {
  const name = model.toLowerCase();
  return Object.hasOwn(BUILT_IN_CASES, name) ? BUILT_IN_CASES[name] : undefined;
}

/** `place` is where a configuration names the model. */
export function modelSource(model: string, place?: Place): ModelSource {
  const builtIn = builtInCase(model);
  const path = builtIn ? packagePath('config', 'cases', builtIn.file) : model;
  const extension = extname(path).toLowerCase();
  if (extension !== '.m' && extension !== '.dss') throw new InputError(whyNoModel(model), place);
  if (place && !existsSync(path)) throw new InputError(`the model ${path} does not exist`, place);
  return { format: extension === '.m' ? 'matpower' : 'opendss', path, builtIn };
}

function whyNoModel(model: string): string {
  const names = Object.keys(BUILT_IN_CASES);
  if (existsSync(model)) {
    if (statSync(model).isDirectory()) return `${model} is a folder; name the .m file or the master .dss script in it`;
    if (/\.mat$/i.test(model)) return `${model} is a binary MAT-file; write it as a .m file with MATPOWER's savecase`;
    return `${model} is not a kind of model that vvo reads: MATPOWER cases end in .m, and OpenDSS scripts in .dss`;
  }
  const file = ['.m', '.dss', '.yaml'].map((extension) => model + extension).find(existsSync);
  const hint = file ? `; did you mean "${file}"?` : didYouMean(parse(model).base, names);
  return `"${model}" is neither a file nor a built-in case (${names.join(', ')})${hint}`;
}

/** The model's own name, made fit for topics. */
export function defaultName(model: string): string {
  const name = builtInCase(model) ? model.toLowerCase() : parse(model).name;
  const plain = name.normalize('NFKD').replace(/\p{M}/gu, '');
  return plain.replace(/[^\w-]+|^-/g, '_').slice(0, 64) || 'network';
}
