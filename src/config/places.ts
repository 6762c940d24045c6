/** Where in a configuration file each key stands, for error messages. */
import { InputError, type Place } from '../errors.js';

/** Keys and list indices, from the top of one network's configuration. */
export type KeyPath = readonly (string | number)[];

export interface Origins {
  /** The file and line of each key that a file gave, by JSON Pointer. Read it with `placeOf`. */
  readonly places?: Readonly<Record<string, Place>>;
}

export function pointerTo(path: KeyPath): string {
  return path.map((key) => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}

export function pathOf(pointer: string): string[] {
  const keys = pointer.split('/').slice(1);
  return keys.map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** The place of a key, or else of the nearest key above it. Undefined where no file was read. */
export function placeOf({ places }: Origins, ...path: KeyPath): Place | undefined {
  for (let length = path.length; length >= 0; length--) {
    const place = places?.[pointerTo(path.slice(0, length))];
    if (place) return place;
  }
  return undefined;
}

/** `add.capacitors[0].bus`. */
export function keyName(path: KeyPath): string {
  return path.map((key, at) => (typeof key === 'number' ? `[${key}]` : at > 0 ? `.${key}` : key)).join('');
}

/** "vvo.yaml:12: limits.vmin_pu: problem". */
export function keyError(config: Origins, path: KeyPath, problem: string): InputError {
  return new InputError(path.length > 0 ? `${keyName(path)}: ${problem}` : problem, placeOf(config, ...path));
}
