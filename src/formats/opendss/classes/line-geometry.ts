/** LineSpacing and LineGeometry. */
import { type Earth, type EarthModel, type LineConstants, lineConstants } from '../physics/line-constants.js';
import type { Choices, Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { FOOT, LENGTH_UNITS } from './length.js';
import { DssObject, MAX_CONDUCTORS } from './object.js';
import { type WireData, wiresNamedBy } from './wires.js';

export const EARTH_MODELS: Choices<EarthModel> = [
  [/^c/, 'carson', 'carson'],
  [/^f/, 'fullcarson', 'fullcarson'],
  [/^d/, 'deri', 'deri'],
];

/** Where one conductor lies, in a unit of `metres`. */
export interface Position {
  x: number;
  h: number;
  metres?: number;
  wire?: WireData;
}

/** Takes `wires`, `cncables` or `tscables`. After cables, `wires` are the bare neutrals that follow the phases. */
export function placeWires(
  owner: DssObject,
  positions: Position[],
  phases: number,
  property: string,
  value: Value,
): void {
  const wires = wiresNamedBy(owner, property, value);
  const first = property === 'wires' && wires.length < positions.length && positions[0]?.wire ? phases : 0;
  const expected = property === 'wires' || wires.length > phases ? positions.length - first : phases;
  if (wires.length !== expected || expected > positions.length) value.fail(`expected ${expected} names`);
  for (const [k, wire] of wires.entries()) positions[first + k].wire = wire;
}

export function constantsOf(
  owner: DssObject,
  positions: readonly Position[],
  phases: number,
  kept: number,
  earth: Earth,
): LineConstants {
  const conductors = positions.map(({ x, h, metres = 1, wire }, k) => ({
    wire: wire?.wire() ?? owner.fail(`conductor ${k + 1} has no wire`),
    x: x * metres,
    height: h * metres,
  }));
  if (kept > conductors.length) owner.fail('it has more phases than conductors');
  conductors.forEach(({ x, height }, k) => {
    if (height <= 0 && !conductors[0].wire.screen) owner.fail(`conductor ${k + 1} must be above the ground`);
    const first = conductors.findIndex((other) => other.x === x && other.height === height);
    if (first < k) owner.fail(`conductors ${first + 1} and ${k + 1} are in the same place`);
  });
  return lineConstants(conductors, phases, kept, earth);
}

export class LineSpacing extends DssObject {
  static readonly className = 'linespacing';
  static readonly properties = new Vocabulary('nconds nphases x h units like');

  readonly given = { nconds: 3, nphases: 3 };
  #coordinates: Record<'x' | 'h', readonly number[]> = { x: [], h: [] };
  #metres = FOOT;

  override set(property: string, value: Value): void {
    if (property === 'nconds' || property === 'nphases') this.given[property] = value.integer(1, MAX_CONDUCTORS);
    if (property === 'nconds') this.#metres = FOOT;
    if (property === 'x' || property === 'h') this.#coordinates[property] = value.numbers();
    if (property === 'units') this.#metres = value.choice(LENGTH_UNITS) ?? 1;
  }

  override copy(other: this): void {
    super.copy(other);
    this.#coordinates = { ...other.#coordinates };
    this.#metres = other.#metres;
  }

  positions(): Position[] {
    const { x, h } = this.#coordinates;
    return Array.from({ length: this.given.nconds }, (_, k) => ({ x: x[k] ?? 0, h: h[k] ?? 0, metres: this.#metres }));
  }
}

export class LineGeometry extends DssObject {
  static readonly className = 'linegeometry';
  static readonly properties = new Vocabulary(`nconds nphases cond wire x h units normamps emergamps reduce spacing
    wires cncable tscable cncables tscables seasons ratings linetype like`);

  readonly given = { nphases: 0, reduce: false };
  /** A line's `rho` goes to its geometry, and so to every line that shares it. */
  resistivityOhmM = 100;
  #positions: Position[] = [];
  #active = 0;
  #lastMetres = FOOT;
  #constants: LineConstants | undefined;

  /** The conductors that a line of this geometry has. */
  get order(): number {
    return this.given.reduce ? this.given.nphases : this.#positions.length;
  }

  override set(property: string, value: Value): void {
    super.set(property, value);
    const active = (): Position => this.#positions[this.#active] ?? value.fail('nconds must come first');
    switch (property) {
      case 'nconds':
        this.#positions = Array.from({ length: value.integer(1, MAX_CONDUCTORS) }, () => ({ x: 0, h: 0 }));
        [this.#active, this.#lastMetres] = [0, FOOT];
        break;
      case 'nphases':
        this.given.nphases = value.integer(1, MAX_CONDUCTORS);
        break;
      case 'cond':
        this.#active = value.integer(1, Math.max(1, this.#positions.length)) - 1;
        active().metres ??= this.#lastMetres;
        break;
      case 'x':
      case 'h':
        active()[property] = value.number();
        break;
      case 'units':
        active().metres = this.#lastMetres = value.choice(LENGTH_UNITS) ?? 1;
        break;
      case 'wire':
      case 'cncable':
      case 'tscable':
        [active().wire] = wiresNamedBy(this, property, value);
        break;
      case 'wires':
      case 'cncables':
      case 'tscables':
        placeWires(this, this.#positions, this.given.nphases, property, value);
        break;
      case 'spacing': {
        const spaced = this.circuit.named(LineSpacing, value).positions();
        if (spaced.length !== this.#positions.length)
          value.fail(`expected one of ${this.#positions.length} conductors`);
        this.#positions = spaced.map((position, k) => ({ ...position, wire: this.#positions[k].wire }));
        this.#lastMetres = spaced[0].metres ?? FOOT;
        break;
      }
    }
  }

  override copy(other: this): void {
    super.copy(other);
    this.#positions = other.#positions.map((position) => ({ ...position }));
  }

  /** For each metre. As in OpenDSS, the first line to ask decides the earth model. */
  constants(model: EarthModel): LineConstants {
    const earth = { model, resistivityOhmM: this.resistivityOhmM, frequencyHz: this.circuit.frequencyHz };
    this.#constants ??= constantsOf(this, this.#positions, this.given.nphases, this.order, earth);
    return this.#constants;
  }
}
