/** WireData, CNData and TSData. */
import type { Screen, Wire } from '../physics/line-constants.js';
import type { Value } from '../syntax/value.js';
import { Vocabulary } from '../syntax/vocabulary.js';
import { LENGTH_UNITS, type LengthUnit } from './length.js';
import { DssObject } from './object.js';

const WIRE_PROPERTIES =
  'rdc rac runits gmrac gmrunits radius radunits normamps emergamps diam seasons ratings capradius like';
const CABLE_PROPERTIES = `epsr inslayer diains diacable ${WIRE_PROPERTIES}`;

const GMR_PER_RADIUS = 0.7788;
const AC_PER_DC = 1.02;
const COPPER_TAPE_OHM_M = 2.3718e-8;
const UNSET = -1;

export class WireData extends DssObject {
  static readonly className: string = 'wiredata';
  static readonly properties = new Vocabulary(WIRE_PROPERTIES);

  readonly given = {
    rdc: UNSET,
    rac: UNSET,
    gmrac: UNSET,
    radius: UNSET,
    capradius: UNSET,
    epsr: 2.3,
    inslayer: UNSET,
    diains: UNSET,
    diacable: UNSET,
    k: 2,
    diastrand: UNSET,
    gmrstrand: UNSET,
    rstrand: UNSET,
    diashield: UNSET,
    tapelayer: UNSET,
    tapelap: 20,
  };
  #units: Partial<Record<string, LengthUnit>> = {};

  /** Of each pair of related values, the first given also sets the other. */
  override set(property: string, value: Value): void {
    super.set(property, value);
    const { given } = this;
    const fill = (other: keyof typeof given, derived: number): void => {
      if (given[other] < 0) given[other] = derived;
    };
    if (property === 'diam') given.radius = value.number() / 2;
    if (property === 'rdc') fill('rac', AC_PER_DC * given.rdc);
    if (property === 'rac') fill('rdc', given.rac / AC_PER_DC);
    if (property === 'gmrac') fill('radius', given.gmrac / GMR_PER_RADIUS);
    if (property === 'diastrand') fill('gmrstrand', (GMR_PER_RADIUS * given.diastrand) / 2);
    if (property === 'radius' || property === 'diam') {
      fill('gmrac', GMR_PER_RADIUS * given.radius);
      fill('capradius', given.radius);
    }
    if (property.endsWith('units')) this.#units[property] = value.choice(LENGTH_UNITS);
    if (property === 'gmrunits') this.#units.radunits ??= this.#units.gmrunits;
    if (property === 'radunits') this.#units.gmrunits ??= this.#units.radunits;
  }

  override copy(other: this): void {
    super.copy(other);
    this.#units = { ...other.#units };
  }

  wire(): Wire {
    return {
      acOhms: this.measure('rac', 'runits'),
      dcOhms: this.measure('rdc', 'runits'),
      gmr: this.measure('gmrac', 'gmrunits'),
      radius: this.measure(this.given.capradius < 0 ? 'radius' : 'capradius'),
      screen: this.screen(),
    };
  }

  protected screen(): Screen | undefined {
    return undefined;
  }

  protected insulation(): number {
    const outer = this.measure('diains') / 2;
    return this.given.epsr / Math.log(outer / (outer - this.measure('inslayer')));
  }

  /** In metres, or in ohms per metre. */
  protected measure(property: keyof typeof this.given, unit: 'radunits' | 'gmrunits' | 'runits' = 'radunits'): number {
    if (this.given[property] < 0) this.fail(`${property} is missing`);
    return this.given[property] * (this.#units[unit] ?? 1) ** (unit === 'runits' ? -1 : 1);
  }
}

export class ConcentricNeutralCable extends WireData {
  static override readonly className = 'cndata';
  static override readonly properties = new Vocabulary(`k diastrand gmrstrand rstrand ${CABLE_PROPERTIES}`);

  protected override screen(): Screen {
    const strands = Math.round(this.given.k);
    const radius = (this.measure('diacable') - this.measure('diastrand')) / 2;
    const gmr = radius * ((this.measure('gmrstrand', 'gmrunits') * strands) / radius) ** (1 / strands);
    return { ohms: this.measure('rstrand', 'runits') / strands, gmr, radius, strands, insulation: this.insulation() };
  }
}

export class TapeShieldedCable extends WireData {
  static override readonly className = 'tsdata';
  static override readonly properties = new Vocabulary(`diashield tapelayer tapelap ${CABLE_PROPERTIES}`);

  protected override screen(): Screen {
    const [diameter, thickness] = [this.measure('diashield'), this.measure('tapelayer')];
    const area = Math.PI * diameter * thickness * Math.sqrt(50 / (100 - this.given.tapelap));
    const radius = (diameter - thickness) / 2;
    return { ohms: COPPER_TAPE_OHM_M / area, gmr: radius, radius, insulation: this.insulation() };
  }
}

/** The wires or cables that a property such as `wires` or `cncable` names. */
export function wiresNamedBy(owner: DssObject, property: string, value: Value): WireData[] {
  const type = property.startsWith('cn')
    ? ConcentricNeutralCable
    : property.startsWith('ts')
      ? TapeShieldedCable
      : WireData;
  return (property.endsWith('s') ? value.items() : [value]).map((name) => owner.circuit.named(type, name));
}
