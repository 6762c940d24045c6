/** Finds and reads the files that a script names, which is all that a script can do outside itself. */
import { readdirSync, readFileSync, type Stats, statSync } from 'node:fs';
import { dirname, isAbsolute, join, parse } from 'node:path';
import { fileError, MAX_TEXT_BYTES, readText } from '../../text.js';
import type { Value } from '../syntax/value.js';

/** Counting a file each time it is read. */
const MAX_FILES = 100_000;

export class ScriptFiles {
  /** What relative paths start from. */
  folder: string;
  #count = 0;
  #bytes = 0;
  /** For each folder that has been searched, its entries by their lower-case names. */
  readonly #listings = new Map<string, Map<string, string[]>>();

  constructor(script: string) {
    this.folder = dirname(script);
  }

  /** The path of the file that `path` names, with `extension` added if it is not there without. */
  findFile(named: Value, path: string = named.text, extension = ''): string {
    const found = this.#find(named, path) ?? (extension ? this.#find(named, path + extension) : undefined);
    const stats = found === undefined ? undefined : statOf(found);
    if (!found || !stats?.isFile()) return named.fail(this.#describeMissing(path, 'file'));
    this.#bytes += stats.size;
    if (++this.#count > MAX_FILES) named.fail(`the script reads more than the limit of ${MAX_FILES} files`);
    if (this.#bytes > MAX_TEXT_BYTES)
      named.fail(`the script reads more than the limit of ${MAX_TEXT_BYTES / 2 ** 20} MiB`);
    return found;
  }

  hasFolder(named: Value): boolean {
    return this.#findFolder(named) !== undefined;
  }

  enterFolder(named: Value): void {
    this.folder = this.#findFolder(named) ?? named.fail(this.#describeMissing(named.text, 'folder'));
  }

  #findFolder(named: Value): string | undefined {
    const found = this.#find(named, named.text);
    return found && statOf(found)?.isDirectory() ? found : undefined;
  }

  text(named: Value, path?: string): { file: string; text: string } {
    const file = this.findFile(named, path);
    return { file, text: readText(file) };
  }

  bytes(named: Value, path?: string): Buffer {
    const file = this.findFile(named, path);
    try {
      return readFileSync(file);
    } catch (error) {
      throw fileError(error, file);
    }
  }

  #describeMissing(path: string, kind: string): string {
    const isOnDrive = /^[a-z]:/i.test(path);
    return `there is no such ${kind}${isOnDrive ? '; make the path relative to the script' : ` in ${this.folder}`}`;
  }

  /** Takes either kind of slash, and any letter case. */
  #find(named: Value, given: string): string | undefined {
    const path = given.trim().replaceAll('\\', '/');
    const { root } = parse(path);
    let found = isAbsolute(path) ? root : this.folder;
    for (const part of path.slice(root.length).split('/')) {
      const matches = statOf(join(found, part)) ? [part] : (this.#listing(found).get(part.toLowerCase()) ?? []);
      if (matches.length > 1) named.fail(`this could be ${matches.join(' or ')}; spell it as one of them`);
      if (matches.length === 0) return undefined;
      found = join(found, matches[0]);
    }
    return found;
  }

  #listing(folder: string): Map<string, string[]> {
    const known = this.#listings.get(folder);
    if (known) return known;
    const listing = new Map<string, string[]>();
    for (const entry of orNothing(() => readdirSync(folder)) ?? []) {
      listing.set(entry.toLowerCase(), [...(listing.get(entry.toLowerCase()) ?? []), entry]);
    }
    this.#listings.set(folder, listing);
    return listing;
  }
}

function statOf(path: string): Stats | undefined {
  return orNothing(() => statSync(path));
}

/** A path that cannot be looked at is as good as missing. */
function orNothing<Result>(look: () => Result): Result | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}
