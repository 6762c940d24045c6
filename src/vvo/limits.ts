/** The operating limits of a network, and which of them an operating point does not keep. */
import { elementCurrent, limitedVoltage, magnitude } from '../network/flows.js';
import { GROUND, type Network, type RegulatedNode } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import type { OptimiserOptions, Violation } from './types.js';

/** A limit counts as kept within this: in pu of voltage, as a share of a rating, or in pu of reactive power. */
const KEPT_WITHIN = 1e-5;

export interface VoltageBands {
  readonly min: Float64Array;
  readonly max: Float64Array;
}

/** For each of the network's voltage limits, the band in force. One end given alone takes the other with it. */
export function voltageBands({ voltageLimits }: Network, { vmin, vmax }: OptimiserOptions): VoltageBands {
  const min = new Float64Array(voltageLimits.length);
  const max = new Float64Array(voltageLimits.length);
  voltageLimits.forEach((limit, k) => {
    min[k] = limit.service ? (vmin ?? Math.min(limit.min, vmax ?? Infinity)) : limit.min;
    max[k] = limit.service ? (vmax ?? Math.max(limit.max, vmin ?? 0)) : limit.max;
  });
  return { min, max };
}

/** One conductor, at one end of an element, whose current is limited. */
export interface Rating {
  /** `branch/3/i_from_pu`, with the node after it in a three-phase model. */
  readonly point: string;
  readonly element: number;
  readonly end: number;
  readonly conductor: number;
  readonly limitPu: number;
}

export function ratingsOf(network: Network, { ratings = true }: OptimiserOptions): Rating[] {
  return network.elements.flatMap(({ kind, name, ends, ratingPu }, element) => {
    if (!ratings || ratingPu === undefined) return [];
    return ends.slice(0, 2).flatMap((nodes, end) =>
      nodes.flatMap((node, conductor) => {
        if (node === GROUND) return [];
        const phase = network.kind === 'balanced' ? '' : `/${network.nodes[node].conductor}`;
        const point = `${kind}/${name}/i_${end === 0 ? 'from' : 'to'}_pu${phase}`;
        return [{ point, element, end, conductor, limitPu: ratingPu }];
      }),
    );
  });
}

/** The reactive power of a bus's generators is limited as a whole, and named after the first that runs. */
export function reactivePoint({ units }: Network, regulated: RegulatedNode, unitOn: Uint8Array): string {
  return `generator/${units[regulated.units.find((unit) => unitOn[unit]) ?? regulated.units[0]].name}/q_mvar`;
}

/** `voltageErrorsPu` is added to each limited voltage first. */
export function findViolations(
  network: Network,
  state: OperatingPoint,
  options: OptimiserOptions,
  voltageErrorsPu?: Float64Array,
): Violation[] {
  const violations: Violation[] = [];
  const check = (point: string, value: number, min: number, max: number, tolerance: number): void => {
    if (value < min - tolerance) violations.push({ point, value, limit: min });
    else if (value > max + tolerance) violations.push({ point, value, limit: max });
  };

  const bands = voltageBands(network, options);
  network.voltageLimits.forEach((limit, k) => {
    if (!state.live[limit.from] || (limit.to !== GROUND && !state.live[limit.to])) return;
    const value = limitedVoltage(limit, state.voltages) + (voltageErrorsPu?.[k] ?? 0);
    check(limit.point, value, bands.min[k], bands.max[k], KEPT_WITHIN);
  });

  const { baseMva, units } = network;
  const { unitOn } = state.conditions;
  network.regulatedNodes.forEach((regulated, k) => {
    const running = regulated.units.filter((unit) => unitOn[unit]).map((unit) => units[unit].reactiveRangePu);
    if (running.length === 0 || !state.live[regulated.node]) return;
    const min = running.reduce((sum, range) => sum + (range?.min ?? -Infinity), 0);
    const max = running.reduce((sum, range) => sum + (range?.max ?? Infinity), 0);
    const point = reactivePoint(network, regulated, unitOn);
    check(point, state.regulatedQ[k] * baseMva, min * baseMva, max * baseMva, KEPT_WITHIN * baseMva);
  });

  for (const { point, element, end, conductor, limitPu } of ratingsOf(network, options)) {
    const current = magnitude(elementCurrent(network, state, element, end, conductor));
    check(point, current, 0, limitPu, KEPT_WITHIN * limitPu);
  }
  return violations;
}
