import { join, resolve } from 'node:path';

/** A file among the public cases and reference results, which are no part of this repository. */
export function referencePath(...parts: string[]) {
  return join(resolve(process.env.VVO_REFERENCE_DIR ?? '../shared'), ...parts);
}
