import type { Value } from '../syntax/value.js';
import { IS_DELTA } from './object.js';

const MAX_WINDINGS = 10;
const MAX_TAPS = 10_000;

/** The fields have the names of their properties. A negative `rneut` leaves the neutral as its bus connects it. */
const WINDING = { kv: 12.47, kva: 1000, tap: 1, '%r': 0.2, rneut: -1, xneut: 0, maxtap: 1.1, mintap: 0.9, numtaps: 32 };

export type Winding = typeof WINDING & { isDelta: boolean };

const PAIRS: Readonly<Record<string, number>> = { xhl: 0, x12: 0, xht: 1, x13: 1, xlt: 2, x23: 2 };

/** XHL, XHT and XLT, in per cent. */
export const DEFAULT_REACTANCES = [7, 35, 30] as const;

/** The windings of a Transformer or an XfmrCode, and the reactances between them. */
export class Windings {
  all: Winding[] = newWindings(2);
  active = 0;
  /** In per cent, between the windings 1–2, 1–3, …, 2–3, … */
  reactances: number[];
  #named: number[] = [...DEFAULT_REACTANCES];
  #namedChanged = false;

  constructor(firstReactance: number) {
    this.reactances = [firstReactance];
  }

  set(property: string, value: Value): void {
    const { all } = this;
    if (property === 'windings') this.#resize(value.integer(2, MAX_WINDINGS));
    else if (property === 'wdg') this.active = value.integer(1, all.length) - 1;
    else if (property === '%loadloss') all[0]['%r'] = all[1]['%r'] = value.number() / 2;
    else if (property === 'xscarray') {
      const given = value.numbers();
      this.reactances = this.reactances.map((_, pair) => given[pair] ?? 0);
    } else if (property in PAIRS) {
      this.#named[PAIRS[property]] = value.number() || DEFAULT_REACTANCES[PAIRS[property]];
      this.#namedChanged = true;
    } else if (['conns', 'kvs', 'kvas', 'taps', '%rs'].includes(property)) {
      this.forEachItem(value, (item, k) => setWinding(all[k], property.slice(0, -1), item));
    } else setWinding(all[this.active], property, value);
    if (property === 'kva' && (this.active === 0 || all.length === 2))
      for (const each of all) each.kva = value.number();
  }

  /** A list with a value for each winding leaves the last winding as the one that `wdg` would select. */
  forEachItem(list: Value, take: (item: Value, winding: number) => void): void {
    list.items().slice(0, this.all.length).forEach(take);
    this.active = this.all.length - 1;
  }

  /** Every winding starts afresh. */
  #resize(count: number): void {
    this.all = newWindings(count);
    this.active = Math.min(this.active, count - 1);
    this.reactances = Array.from({ length: (count * (count - 1)) / 2 }, (_, pair) => this.reactances[pair] ?? 30);
  }

  copy(other: Windings): void {
    this.all = other.all.map((winding) => ({ ...winding }));
    this.active = Math.min(this.active, this.all.length - 1);
    this.reactances = [...other.reactances];
    this.#named = [...other.#named];
    this.#namedChanged = false;
  }

  finishEdit(): void {
    if (this.#namedChanged && this.all.length <= 3) this.reactances = this.#named.slice(0, this.reactances.length);
    this.#namedChanged = false;
  }
}

function newWindings(count: number): Winding[] {
  return Array.from({ length: count }, () => ({ ...WINDING, isDelta: false }));
}

function setWinding(winding: Winding, property: string, value: Value): void {
  if (property === 'conn') winding.isDelta = value.choice(IS_DELTA);
  else if (property === 'numtaps') winding.numtaps = value.integer(0, MAX_TAPS);
  else if (property === 'kv' || property === 'kva' || property === 'tap') winding[property] = value.positive();
  else if (property in WINDING) winding[property as keyof typeof WINDING] = value.number();
}
