/**
 * The pieces that section files are written with.
 *
 * A key with a `default` is written as required, so that its type is never undefined: the loader fills it in, and the
 * schema for editors does not ask for it. A key without one is `Type.Optional`.
 */
import Type, { type Static, type TObject, type TProperties, type TSchema, type TString, type TUnsafe } from 'typebox';
import { DURATION_PATTERN } from './duration.js';

/** Marks the strings that the loader resolves against the configuration file's folder. */
export const PATH_KEYWORD = 'x-path';

interface Notes<Value> {
  readonly description: string;
  readonly default?: Value;
}

/** A group of keys, in which an unknown key is an error. It may be left out: its keys then take their defaults. */
export function section<Keys extends TProperties>(description: string, keys: Keys): TObject<Keys> {
  return Type.Object(keys, { description, additionalProperties: false, default: {} });
}

/** Like `section`, but never made up by the loader: for optional groups and the items of lists and maps. */
export function entry<Keys extends TProperties>(description: string, keys: Keys): TObject<Keys> {
  return Type.Object(keys, { description, additionalProperties: false });
}

/** A map from the user's own names to entries. */
export function named<Item extends TSchema>(description: string, item: Item): TUnsafe<Record<string, Static<Item>>> {
  return Type.Unsafe({ type: 'object', description, additionalProperties: item });
}

/** One of a few words. */
export function choice<const Word extends string>(words: readonly Word[], notes: Notes<NoInfer<Word>>): TUnsafe<Word> {
  return Type.Unsafe<Word>({ type: 'string', enum: words, ...notes });
}

/** Text such as `30s`, which `durationMs` turns into a number. */
export function duration(notes: Notes<string>): TString {
  return Type.String({ pattern: DURATION_PATTERN, ...notes });
}

/** A file or folder. One given in a configuration file comes out absolute; a default or a flag stays as it is. */
export function filePath(notes: Notes<string>): TString {
  return Type.String({ minLength: 1, [PATH_KEYWORD]: true, ...notes });
}
