import type { Network } from '../../network/model.js';
import type { Problems } from '../../problems.js';
import { namedEntries, noSuch } from '../named-entries.js';
import { type KeyPath, keyError } from '../places.js';
import type { ModelConfig } from '../schema.js';

export type Changes = Pick<ModelConfig, 'add' | 'devices' | 'loads' | 'limits' | 'places'>;

/** Each hint at a misspelt name searches the whole model. */
const MOST_HINTS = 20;

const LISTS = [
  'elements',
  'units',
  'ports',
  'regulatedNodes',
  'devices',
  'voltageLimits',
  'localControls',
  'warnings',
] as const;
type List = (typeof LISTS)[number];

/** Refuses the entry at hand, at one of its keys if that is given. */
export type Refuse = (problem: string, key?: string) => never;

/** A copy of a network that a configuration is changing, with the problems met so far. */
export class Draft {
  readonly network: Omit<Network, List> & { [Key in List]: Network[Key][number][] };

  constructor(
    network: Network,
    readonly changes: Changes,
    readonly problems: Problems,
  ) {
    this.network = Object.assign({}, network, ...LISTS.map((list) => ({ [list]: [...network[list]] })));
  }

  /** Applies one entry. A refusal ends that entry alone. */
  at(path: KeyPath, apply: (refuse: Refuse) => void): void {
    this.problems.attempt(() =>
      apply((problem, key) => {
        throw keyError(this.changes, key ? [...path, key] : path, problem);
      }),
    );
  }

  /** Applies each entry of a map to the items that its key names. A key that names none is refused. */
  eachNamed<Entry>(
    map: { path: KeyPath; entries: Readonly<Record<string, Entry>>; what: string; names: readonly string[][] },
    apply: (item: number, entry: Entry, refuse: Refuse) => void,
  ): void {
    const known = map.names.flatMap((names) => names.slice(0, 1));
    let misses = 0;
    for (const { key, entry, items } of namedEntries(map.entries, map.names)) {
      this.at([...map.path, key], (refuse) => {
        if (items.length === 0) refuse(noSuch(map.what, key, ++misses > MOST_HINTS ? [] : known));
        for (const item of items) apply(item, entry, refuse);
      });
    }
  }
}
