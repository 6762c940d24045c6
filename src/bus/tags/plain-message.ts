/** The values in a message on one of the plant's own topics, as gateways write them. */
import { readScalar } from '../frame.js';
import type { Quality } from '../messages.js';
import { parseJson, textOf } from '../validation.js';

export interface Field {
  /** Undefined where the whole message is the value. */
  readonly name?: string;
  readonly value: unknown;
  readonly quality: unknown;
  readonly time: unknown;
}

type Json = Record<string, unknown>;

const MOST_DEPTH = 8;
const VALUE_KEYS = ['value', 'v'];
const QUALITY_KEYS = ['quality', 'q'];
const TIME_KEYS = ['time', 'timestamp', 'ts', 't'];
const NAME_KEYS = ['tag', 'name', 'id'];
const STATE_WORDS = new Map(Object.entries({ on: true, closed: true, off: false, open: false }));

const isObject = (json: unknown): json is Json => typeof json === 'object' && json !== null;

/** The first of `keys` that the object has, in any letter case. */
function keyAmong(json: Json, keys: readonly string[]): string | undefined {
  const own = Object.keys(json);
  for (const key of keys) {
    const found = own.find((one) => one.toLowerCase() === key);
    if (found !== undefined) return found;
  }
  return undefined;
}

function pick(json: Json, keys: readonly string[]): unknown {
  const key = keyAmong(json, keys);
  return key === undefined ? undefined : json[key];
}

/** The message as one value: bare, or an object that gives it with its quality and time. */
export function wholeField(payload: Uint8Array): Field {
  return fieldOf(parseJson(payload) ?? textOf(payload), {});
}

/** Each named value of a JSON message; undefined if it is no object or list. Nested names are joined with dots. */
export function namedFields(payload: Uint8Array, isMapped: (name: string) => boolean): Field[] | undefined {
  const json = parseJson(payload);
  if (!isObject(json)) return undefined;
  const fields: Field[] = [];
  const visit = (group: Json, prefix: string, outer: Partial<Field>, depth: number): void => {
    // In a group, the short keys are more likely to be quantities, such as V and Q.
    const keys = { quality: keyAmong(group, ['quality']), time: keyAmong(group, TIME_KEYS.slice(0, 3)) };
    const shared = {
      quality: keys.quality === undefined ? outer.quality : group[keys.quality],
      time: keys.time === undefined ? outer.time : group[keys.time],
    };
    for (const [key, item] of Object.entries(group)) {
      const label = Array.isArray(group) && isObject(item) ? pick(item, NAME_KEYS) : undefined;
      const name = prefix + (typeof label === 'string' || typeof label === 'number' ? label : key);
      const isGroup = isObject(item) && depth < MOST_DEPTH && !isMapped(name) && !keyAmong(item, ['value']);
      if (isGroup && depth === 0 && key === 'values') visit(item, '', shared, 1);
      else if (isGroup && !(label !== undefined && isQualified(item))) visit(item, `${name}.`, shared, depth + 1);
      else if (key !== keys.quality && key !== keys.time) fields.push({ ...fieldOf(item, shared), name });
    }
  };
  visit(json, '', {}, 0);
  return fields;
}

/** True for `{ "id": "A", "v": 1, "q": true }`, and false for `{ "id": "A", "v": 230, "p": 5 }`, a meter's readings. */
function isQualified(json: Json): boolean {
  const known = [...VALUE_KEYS, ...QUALITY_KEYS, ...TIME_KEYS, ...NAME_KEYS];
  return Object.keys(json).every((key) => known.includes(key.toLowerCase()));
}

function fieldOf(item: unknown, shared: Partial<Field>): Field {
  if (!isObject(item) || !keyAmong(item, VALUE_KEYS))
    return { value: item, quality: shared.quality, time: shared.time };
  return {
    value: pick(item, VALUE_KEYS),
    quality: pick(item, QUALITY_KEYS) ?? shared.quality,
    time: pick(item, TIME_KEYS) ?? shared.time,
  };
}

export function scalarOf(value: unknown): number | boolean | undefined {
  return readScalar(value) ?? (typeof value === 'string' ? STATE_WORDS.get(value.trim().toLowerCase()) : undefined);
}

/** Words, true and false, or OPC DA's codes. What is not known to be good or uncertain is bad. */
export function qualityOf(given: unknown): Quality {
  const code = readScalar(given);
  if (given === undefined || code === true) return 'good';
  if (typeof code === 'number')
    return code >= 192 && code < 256 ? 'good' : code >= 64 && code < 128 ? 'uncertain' : 'bad';
  const word = typeof given === 'string' ? given.trim().toLowerCase() : '';
  return word.startsWith('good') ? 'good' : word.startsWith('uncertain') ? 'uncertain' : 'bad';
}
