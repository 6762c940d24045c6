import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const root = dirname(createRequire(import.meta.url).resolve('vvo-controller/package.json'));

/** A file that ships with the package, whether this code runs from `src`, from `dist` or installed. */
export function packagePath(...parts: string[]): string {
  return join(root, ...parts);
}
