/** Checks settings against the schema, and says what is wrong in the user's terms. */
import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { didYouMean } from '../suggest.js';
import { DURATION_FORM, DURATION_PATTERN } from './duration.js';
import { CONFIG_SCHEMA, type JsonSchema } from './json-schema.js';
import type { Settings } from './layers.js';
import { NETWORK_NAME_PATTERN } from './names.js';
import { type KeyPath, pathOf } from './places.js';

export interface SchemaProblem {
  /** The key at fault, or the group that lacks one. */
  readonly path: KeyPath;
  readonly problem: string;
}

const TYPE_WORDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a group of keys',
};

const PATTERN_WORDS: Record<string, string> = {
  [DURATION_PATTERN]: DURATION_FORM,
  [NETWORK_NAME_PATTERN]: 'up to 64 letters, digits, - and _',
};

const BOUND_WORDS: Record<string, string> = { '>=': 'at least', '>': 'above', '<=': 'at most', '<': 'below' };

/** Keys whose values are never repeated in a message. */
const MAY_BE_SECRET = /pass|secret|token|url|bus$|key|cred/;

let validate: ValidateFunction | undefined;

/** Fills in the defaults too. */
export function schemaProblems(settings: Settings): SchemaProblem[] {
  const options = { allErrors: true, useDefaults: true, verbose: true, strict: false, strictNumbers: true };
  validate ??= new Ajv({ ...options, validateSchema: false, meta: false, code: { optimize: false } }).compile(
    CONFIG_SCHEMA,
  );
  if (validate(settings)) return [];
  // Of a choice between forms, only the form that has the value's type says anything useful.
  const errors = (validate.errors ?? []).filter(({ schemaPath }) => !/anyOf\/\d+\/(type|const)$/.test(schemaPath));
  const mistyped = new Set(errors.filter(({ keyword }) => keyword === 'type').map(({ instancePath }) => instancePath));
  const telling = errors.filter(({ keyword, instancePath, schemaPath, data }, at) => {
    if (keyword === 'anyOf') return !errors[at - 1]?.schemaPath.startsWith(schemaPath) || typeof data !== 'object';
    if (/anyOf\/\d+\/enum$/.test(schemaPath)) return false;
    return keyword === 'type' || !mistyped.has(instancePath);
  });
  return telling.map((error) => describe(error, typedPath(settings, error.instancePath)));
}

/** A pointer does not tell a list's index from a key such as a bus number. */
function typedPath(settings: Settings, pointer: string): KeyPath {
  let value: unknown = settings;
  return pathOf(pointer).map((key) => {
    const typed = Array.isArray(value) ? Number(key) : key;
    value = (value as Settings)[key];
    return typed;
  });
}

function describe({ keyword, params, data, parentSchema, message }: ErrorObject, path: KeyPath): SchemaProblem {
  const schema = parentSchema as JsonSchema;
  if (keyword === 'additionalProperties') {
    return { path: [...path, params.additionalProperty], problem: unknownKey(params.additionalProperty, schema) };
  }
  if (keyword === 'required') return { path, problem: `needs the key "${params.missingProperty}"` };
  if (params.comparison)
    return { path, problem: `must be ${BOUND_WORDS[params.comparison]} ${params.limit}, not ${data}` };
  if (!['type', 'enum', 'const', 'pattern', 'anyOf'].includes(keyword)) return { path, problem: message ?? keyword };
  if (data === null) return { path, problem: `has no value; it must be ${expected(schema)}` };
  const isShown = typeof data !== 'object' && !MAY_BE_SECRET.test(String(path.at(-1)));
  const given = isShown ? `, not ${typeof data === 'string' ? JSON.stringify(data.slice(0, 80)) : data}` : '';
  return { path, problem: `must be ${expected(schema)}${given}${hint(schema, data)}` };
}

function expected(schema: JsonSchema): string {
  if (schema.anyOf) return schema.anyOf.map(expected).join(', or ');
  if (schema.enum) return `one of ${schema.enum.join(', ')}`;
  if (schema.const !== undefined) return String(schema.const);
  if (schema.pattern) return PATTERN_WORDS[schema.pattern] ?? `text of the form ${schema.pattern}`;
  return typesOf(schema)
    .map((type) => TYPE_WORDS[type])
    .join(' or ');
}

function typesOf({ type, anyOf }: JsonSchema): string[] {
  return anyOf?.flatMap(typesOf) ?? [type ?? []].flat();
}

function hint(schema: JsonSchema, data: unknown): string {
  const types = typesOf(schema);
  const words = [schema, ...(schema.anyOf ?? [])].flatMap((form) => form.enum?.map(String) ?? []);
  if (typeof data === 'number' && types.includes('string') && words.length === 0) {
    return schema.pattern === DURATION_PATTERN ? '' : '; put it in quotes';
  }
  if (typeof data !== 'string') return '';
  if (types.includes('number') && /^-?\d+,\d+$/.test(data)) return '; write a decimal point';
  if (types.includes('array')) return '; write it in brackets, as [a, b]';
  return didYouMean(data, words);
}

function unknownKey(key: string, { properties = {} }: JsonSchema): string {
  const known = Object.keys(properties);
  const homes = homesOf(key, CONFIG_SCHEMA, []);
  const elsewhere = homes.length > 0 && `; it belongs ${homes.slice(0, 3).join(' or ')}`;
  return `is not a known key${didYouMean(key, known) || elsewhere || `; the keys here are ${known.join(', ')}`}`;
}

/** The groups that do have this key, for one that is indented wrongly. */
function homesOf(key: string, { properties = {} }: JsonSchema, path: readonly string[]): string[] {
  const here = path.length > 0 ? `under "${path.join('.')}"` : 'at the top';
  const below = Object.entries(properties).flatMap(([name, inner]) => homesOf(key, inner, [...path, name]));
  return Object.hasOwn(properties, key) ? [here, ...below] : below;
}
