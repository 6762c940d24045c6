/** Points: the names under which a network's values are measured, reported and commanded. */
import { type Element, GROUND, type Network } from './model.js';

export type Point = { readonly name: string } & (
  | { readonly type: 'voltage'; readonly from: number; readonly to: number; readonly nominalPu: number }
  | { readonly type: 'angle'; readonly node: number }
  /** A unit's power over `ports`: consumed for `sign` 1, produced for −1. `regulated` is the node that it holds. */
  | {
      readonly type: 'power';
      readonly part: 'p' | 'q';
      readonly unit: number;
      readonly ports: readonly number[];
      readonly sign: 1 | -1;
      readonly regulated?: number;
    }
  /** Power over some conductors of an element's end: into it for `sign` 1. For `i`, the largest of their currents. */
  | {
      readonly type: 'flow';
      readonly part: 'p' | 'q' | 'i';
      readonly element: number;
      readonly end: number;
      readonly conductors: readonly number[];
      readonly sign: 1 | -1;
    }
  | { readonly type: 'unit-state'; readonly unit: number }
  | { readonly type: 'element-state'; readonly element: number }
  | { readonly type: 'setting'; readonly device: number }
  /** True while a device's own switch is at "local", so that it takes no commands. */
  | { readonly type: 'local-mode'; readonly device: number }
);

/** A name as it was given: value · scale is in the unit of `point`. */
export interface ResolvedPoint {
  readonly point: Point;
  readonly scale: number;
}

const POWER_UNITS = { p: 'mw', q: 'mvar' } as const;
const PARTS = ['p', 'q'] as const;
const POINTS_A_SLICE = 2000;

/** Every point of a network, and the way from any accepted spelling to it. */
export class PointTable {
  readonly #network: Network;
  readonly #points: Point[] = [];
  readonly #byName = new Map<string, Point>();

  /** The same table, with a `pause` now and then, for a thread that has other work: a large feeder's takes a while. */
  static async inSlices(network: Network, pause: () => Promise<unknown>): Promise<PointTable> {
    const table = new PointTable(network, []);
    for (const point of allPoints(network)) {
      table.#add(point);
      if (table.#points.length % POINTS_A_SLICE === 0) await pause();
    }
    return table;
  }

  constructor(network: Network, points: Iterable<Point> = allPoints(network)) {
    this.#network = network;
    for (const point of points) this.#add(point);
  }

  get points(): readonly Point[] {
    return this.#points;
  }

  /** Accepts any letter case, `_kw`, `_kvar` and `vm_kv`. Undefined for a name that the network does not have. */
  resolve(name: string): ResolvedPoint | undefined {
    const point = this.#byName.get(name);
    return point ? { point, scale: 1 } : this.#respell(name.trim().toLowerCase());
  }

  #add(point: Point): void {
    this.#points.push(point);
    this.#byName.set(point.name.toLowerCase(), point);
  }

  #respell(name: string): ResolvedPoint | undefined {
    const exact = this.#byName.get(name);
    if (exact) return { point: exact, scale: 1 };
    const inMega = this.#byName.get(name.replace(/_k(w|var)(\/\d+)?$/, '_m$1$2'));
    if (inMega) return { point: inMega, scale: 1e-3 };
    const point = this.#byName.get(name.replace(/\/vm_kv(\/[\d-]+)?$/, '/vm_pu$1'));
    if (point?.type !== 'voltage') return undefined;
    const baseKv = this.#network.buses[this.#network.nodes[point.from].bus].baseKv * point.nominalPu;
    return baseKv > 0 ? { point, scale: 1 / baseKv } : undefined;
  }
}

/** True for a point that is true or false. */
export function isState({ type }: Point): boolean {
  return type === 'unit-state' || type === 'element-state' || type === 'local-mode';
}

/** True for a value of the point's kind: a state, which may be written as 0 or 1, or else a finite number. */
export function canHold(point: Point, value: unknown): boolean {
  return isState(point) ? typeof value === 'boolean' || value === 0 || value === 1 : Number.isFinite(value);
}

/** `tap/8/local` for `tap/8/position`. */
export function localModePoint(devicePoint: string): string {
  return `${devicePoint.slice(0, devicePoint.lastIndexOf('/'))}/local`;
}

function phaseSuffix(network: Network, node: number): string {
  return network.kind === 'balanced' ? '' : `/${network.nodes[node].conductor}`;
}

function* allPoints(network: Network): Generator<Point> {
  yield* voltagePoints(network);
  yield* unitPoints(network);
  for (const [index, element] of network.elements.entries()) yield* elementPoints(network, element, index);
  yield* devicePoints(network);
}

function voltagePoints(network: Network): Point[] {
  const toGround = network.buses.flatMap(({ name, nodes, internal }) =>
    (internal ? [] : nodes).flatMap((node): Point[] => [
      { name: `bus/${name}/vm_pu${phaseSuffix(network, node)}`, type: 'voltage', from: node, to: GROUND, nominalPu: 1 },
      { name: `bus/${name}/va_deg${phaseSuffix(network, node)}`, type: 'angle', node },
    ]),
  );
  const betweenNodes = network.voltageLimits
    .filter((limit) => limit.to !== GROUND)
    .map(({ point, from, to, nominalPu }): Point => ({ name: point, type: 'voltage', from, to, nominalPu }));
  return [...toGround, ...betweenNodes];
}

function unitPoints(network: Network): Point[] {
  const regulatedBy = new Map(network.regulatedNodes.flatMap(({ units }, at) => units.map((unit) => [unit, at])));
  return network.units.flatMap(({ kind, name, ports }, unit) => {
    const sign = kind === 'load' ? 1 : -1;
    const regulated = regulatedBy.get(unit);
    const phases = network.kind === 'balanced' ? [] : ports.filter((port) => network.ports[port].from !== GROUND);
    const points = PARTS.flatMap((part): Point[] => {
      const total = `${kind}/${name}/${part}_${POWER_UNITS[part]}`;
      const power = (suffix: string, over: readonly number[]): Point => ({
        name: total + suffix,
        type: 'power',
        part,
        unit,
        ports: over,
        sign,
        regulated,
      });
      return [power('', ports), ...phases.map((port) => power(phaseSuffix(network, network.ports[port].from), [port]))];
    });
    if (kind !== 'load') points.push({ name: `${kind}/${name}/in_service`, type: 'unit-state', unit });
    return points;
  });
}

function elementPoints(network: Network, { kind, name, ends }: Element, element: number): Point[] {
  const flows = (quantity: string, part: 'p' | 'q' | 'i', end: number, sign: 1 | -1 = 1): Point[] => {
    const conductors = ends[end].flatMap((node, conductor) => (node === GROUND ? [] : [conductor]));
    const total = `${kind}/${name}/${quantity}`;
    // Spelt out in full, since a large feeder has 100,000 of these and a spread costs many times as much.
    const flow = (suffix: string, over: readonly number[]): Point => ({
      name: total + suffix,
      type: 'flow',
      part,
      element,
      end,
      conductors: over,
      sign,
    });
    const phases = network.kind === 'balanced' ? [] : conductors;
    return [flow('', conductors), ...phases.map((at) => flow(phaseSuffix(network, ends[end][at]), [at]))];
  };
  // A source's second end is at the user's bus.
  if (kind === 'source') return [...flows('p_mw', 'p', 1, -1), ...flows('q_mvar', 'q', 1, -1)];
  if (kind === 'shunt' || kind === 'capacitor' || ends.length < 2) return [];
  return [
    ...flows('p_from_mw', 'p', 0),
    ...flows('q_from_mvar', 'q', 0),
    ...flows('p_to_mw', 'p', 1),
    ...flows('q_to_mvar', 'q', 1),
    ...(network.kind === 'balanced' ? [] : flows('i_from_a', 'i', 0)),
    { name: `${kind}/${name}/in_service`, type: 'element-state', element },
  ];
}

function devicePoints(network: Network): Point[] {
  return network.devices.flatMap(({ point }, device): Point[] => [
    { name: point, type: 'setting', device },
    { name: localModePoint(point), type: 'local-mode', device },
  ]);
}
