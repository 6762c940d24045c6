/** What the loads ask for and the units produce, at each hour. */
import type { Conditions } from '../src/network/conditions.js';
import type { Network, Unit } from '../src/network/model.js';
import { loadShape, profileShapes, type Shape, solarShape } from './shapes.js';
import type { PlantOptions } from './types.js';

type DemandOptions = Pick<PlantOptions, 'seed' | 'loads' | 'loadScale' | 'profiles'>;

interface Shapes {
  readonly p: Shape;
  /** Reactive power follows `p` without this. */
  readonly q?: Shape;
}

const STEADY: Shapes = { p: () => 1 };

/** `load/9`, `inverter/pv1`. */
export function unitName({ kind, name }: Unit): string {
  return `${kind}/${name}`;
}

/** The keys of `PlantOptions.profiles` that reach a unit, the most specific first. */
export function profileKeys(unit: Unit): string[] {
  const everyOfKind = { load: 'load', inverter: 'solar', generator: undefined }[unit.kind];
  return [...new Set([unitName(unit), unit.profile, everyOfKind].flatMap((key) => key?.toLowerCase() ?? []))];
}

export class Demand {
  readonly #network: Network;
  readonly #loadScale: number;
  /** Undefined for a generator that is dispatched to follow the load. */
  readonly #shapes: readonly (Shapes | undefined)[];

  constructor(network: Network, options: DemandOptions) {
    this.#network = network;
    this.#loadScale = options.loadScale ?? 1;
    this.#shapes = network.units.map((_, unit) => shapesOf(network, unit, options));
  }

  /** Sets every port's power. `stepOf` gives a further factor for a load. */
  apply(conditions: Conditions, hour: number, stepOf: (unit: number) => number): void {
    const { units } = this.#network;
    let modelLoad = 0;
    let load = 0;
    units.forEach((unit, index) => {
      const shapes = this.#shapes[index];
      if (!shapes) return;
      const scale = unit.kind === 'load' ? this.#loadScale * stepOf(index) : 1;
      const share = shapes.p(hour);
      this.#set(conditions, unit, scale * share, scale * (shapes.q?.(hour) ?? share));
      if (unit.kind !== 'load') return;
      modelLoad += this.#modelPower(unit);
      load += scale * share * this.#modelPower(unit);
    });
    const dispatch = modelLoad > 0 ? load / modelLoad : 1;
    units.forEach((unit, index) => {
      if (!this.#shapes[index]) this.#set(conditions, unit, dispatch, 1);
    });
  }

  #modelPower(unit: Unit): number {
    return unit.ports.reduce((sum, port) => sum + this.#network.ports[port].p, 0);
  }

  #set({ portP, portQ }: Conditions, unit: Unit, pShare: number, qShare: number): void {
    const produced = -this.#modelPower(unit);
    const most = Math.min(unit.capacityPu ?? Infinity, unit.ratingPu ?? Infinity);
    const share = produced > 0 ? Math.min(pShare, Math.max(1, most / produced)) : pShare;
    for (const port of unit.ports) {
      portP[port] = share * this.#network.ports[port].p;
      portQ[port] = qShare * this.#network.ports[port].q;
    }
  }
}

function shapesOf(network: Network, index: number, { seed = 1, loads, profiles }: DemandOptions): Shapes | undefined {
  const unit = network.units[index];
  const given = profileKeys(unit)
    .map((key) => profiles?.get(key))
    .find(Boolean);
  if (given) return profileShapes(given);
  if (unit.kind === 'generator' && network.kind === 'balanced') return undefined;
  if (loads === 'steady') return STEADY;
  // Public feeders carry shapes of one sample as placeholders, which describe no day.
  const own = network.profiles?.find(({ name, p }) => name === unit.profile && p.length > 1);
  if (own) return profileShapes(own);
  if (unit.kind === 'generator') return STEADY;
  return { p: (unit.kind === 'load' ? loadShape : solarShape)(seed, index) };
}
