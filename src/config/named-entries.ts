/** Maps whose keys are the user's names for parts of a model, in any letter case and with `*` for any text. */
import { matcherOf } from '../name-pattern.js';
import { didYouMean } from '../suggest.js';

export interface NamedEntry<Entry> {
  readonly key: string;
  readonly entry: Entry;
  /** The indices of the items that the key names. */
  readonly items: readonly number[];
}

/**
 * The entries in the order in which they apply: patterns as written, then single names, which so have the last word.
 * `namesOfItems` has, for each item, the names that it answers to.
 */
export function namedEntries<Entry>(
  entries: Readonly<Record<string, Entry>>,
  namesOfItems: readonly (readonly string[])[],
): NamedEntry<Entry>[] {
  const byName = new Map<string, number[]>();
  namesOfItems.forEach((names, item) => {
    for (const name of names) if (!byName.get(name.toLowerCase())?.push(item)) byName.set(name.toLowerCase(), [item]);
  });
  const itemsOf = (key: string): number[] => {
    if (!key.includes('*')) return byName.get(key.trim().toLowerCase()) ?? [];
    const matches = matcherOf(key);
    return namesOfItems.flatMap((names, item) => (names.some(matches) ? [item] : []));
  };
  return Object.entries(entries)
    .sort(([a], [b]) => Number(b.includes('*')) - Number(a.includes('*')))
    .map(([key, entry]) => ({ key, entry, items: itemsOf(key) }));
}

/** Why a name was not found: "the model has no such bus; it has 1, 2, 3". */
export function noSuch(what: string, name: string, known: readonly string[]): string {
  const kind = name.slice(0, name.indexOf('/') + 1).toLowerCase();
  const alike = known.filter((candidate) => candidate.startsWith(kind));
  // One number is as near to the next as a typing error is, so numbered parts are listed instead.
  const guess = alike.length > 0 && /(^|\/)\d+$/.test(name) ? '' : didYouMean(name, known);
  const listed = [...new Set(alike.length > 0 ? alike : known)];
  const list = listed.length > 0 ? `; it has ${listed.slice(0, 8).join(', ')}${listed.length > 8 ? ', …' : ''}` : '';
  return `the model has no such ${what}${guess || list}`;
}
