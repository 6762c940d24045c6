/** The passive elements as the script leaves them, open or closed, and still in siemens. */
import { type Element, GROUND } from '../../../network/model.js';
import { Capacitor } from '../classes/banks.js';
import type { PassiveElement } from '../classes/passive.js';
import { Source } from '../classes/source.js';
import { eliminate, type Matrix, mapMatrix, size, subtract } from '../physics/complex.js';
import type { NodeTable } from './nodes.js';

export interface Part {
  readonly object: PassiveElement;
  readonly kind: Element['kind'];
  readonly ends: readonly (readonly number[])[];
  /** Those of `ends`, one after another. */
  readonly nodes: readonly number[];
  readonly admittance: readonly Matrix[];
  readonly inService: boolean;
}

/** Of its series admittance: what an open element must still draw for that to be kept. */
const LEAST_REMAINDER = 1e-9;

export function partsOf(object: PassiveElement, table: NodeTable): Part[] {
  // A disabled line is a switch that may close, but a disabled source or capacitor is not there to be used.
  if (!object.enabled && (object instanceof Source || object instanceof Capacitor)) return [];
  const ends = object instanceof Source ? sourceEnds(object, table) : table.addTerminals(object);
  const admittance = object.admittance();
  if (!admittance.every((matrix) => Number.isFinite(largest(matrix)))) {
    object.fail('its impedance is zero or undefined; check its length, ratings and impedances');
  }
  const part = {
    object,
    kind: object.kind,
    ends,
    nodes: ends[0].concat(...ends.slice(1)),
    admittance,
    inService: object.enabled,
  };
  if (object.open.length === 0) return [part];
  const open = object.open
    .slice(0, object.terminals)
    .flatMap((conductors = new Set(), end) =>
      [...conductors].filter((k) => k < object.conductors).map((k) => end * object.conductors + k),
    );
  if (open.length === 0) return [part];

  const isCut = ends.length <= 2 && ends.some((_, end) => object.isOpenAt(end));
  if (isCut && admittance.length > 1) return [{ ...part, inService: object.enabled && object instanceof Capacitor }];
  if (admittance.length > 1 || (object instanceof Source && !isCut))
    object.fail('opening some of its conductors is not supported');
  const [closed] = admittance;
  const remainder = open.reduce(eliminate, closed);
  if (!isCut) return [{ ...part, admittance: [remainder] }];
  if (!object.enabled || object instanceof Source || largest(remainder) <= LEAST_REMAINDER * largest(closed)) {
    return [{ ...part, inService: false }];
  }
  // Open at one end, a line still takes its charging current at the other, and a transformer its no-load current.
  return [
    { ...part, admittance: [mapMatrix(closed, (y, i, j) => subtract(y, remainder[i][j]))], inService: false },
    { ...part, kind: 'shunt', admittance: [remainder] },
  ];
}

/** No bus of a script has a dot in its name, so the source's own is free for its ideal side. */
function sourceEnds(source: Source, table: NodeTable): number[][] {
  if (source.connection(1).nodes.some((node) => node !== 0))
    source.fail('a source whose bus2 is not earthed is not supported');
  const own = table.add(source.connection(0));
  if (own.includes(GROUND)) source.fail('one of its phases is on node 0, the ground');
  return [table.add({ bus: source.fullName, nodes: own.map((_, k) => k + 1) }), own];
}

/** NaN if any entry is. */
function largest(matrix: Matrix): number {
  let most = 0;
  for (const row of matrix) for (const y of row) most = Math.max(most, size(y));
  return most;
}
