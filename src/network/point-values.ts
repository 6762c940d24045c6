/** Points' values, in their own units: read from an operating point, or written into conditions. */
import type { Conditions } from './conditions.js';
import { elementCurrent, elementPower, magnitude, portPower, regulatingPower, voltageAcross } from './flows.js';
import type { Network } from './model.js';
import type { OperatingPoint } from './operating-point.js';
import type { Point } from './points.js';

export type PointValue = number | boolean;

/** Amperes at 1 pu of current at a node, or NaN where its bus has no base voltage. */
export function baseAmperes(network: Network, node: number): number {
  const { baseKv } = network.buses[network.nodes[node].bus];
  return baseKv > 0
    ? (1000 * network.baseMva) / (baseKv * (network.kind === 'balanced' ? Math.sqrt(3) : 1))
    : Number.NaN;
}

export function readPoint(network: Network, state: OperatingPoint, point: Point): PointValue {
  switch (point.type) {
    case 'voltage':
      return magnitude(voltageAcross(state.voltages, point.from, point.to)) / point.nominalPu;
    case 'angle':
      return (Math.atan2(state.voltages[2 * point.node + 1], state.voltages[2 * point.node]) * 180) / Math.PI;
    case 'power': {
      if (point.regulated !== undefined) {
        return regulatingPower(network, state, point.regulated, point.unit)[point.part] * network.baseMva;
      }
      const consumed = point.ports.reduce((sum, port) => sum + portPower(network, state, port)[point.part], 0);
      return point.sign * consumed * network.baseMva;
    }
    case 'flow':
      return readFlow(network, state, point);
    case 'unit-state':
      return state.conditions.unitOn[point.unit] === 1;
    case 'element-state':
      return state.conditions.elementOn[point.element] === 1;
    case 'setting':
      return state.conditions.settings[point.device];
    case 'local-mode':
      return false;
  }
}

function readFlow(network: Network, state: OperatingPoint, point: Extract<Point, { type: 'flow' }>): number {
  const { part, element, end, conductors, sign } = point;
  if (part === 'i') {
    const amperes = (conductor: number): number =>
      magnitude(elementCurrent(network, state, element, end, conductor)) *
      baseAmperes(network, network.elements[element].ends[end][conductor]);
    return Math.max(0, ...conductors.map(amperes));
  }
  const total = conductors.reduce((sum, at) => sum + elementPower(network, state, element, end, at)[part], 0);
  return sign * total * network.baseMva;
}

/** Every point that the model can give a value for, by name. */
export function readPoints(
  network: Network,
  state: OperatingPoint,
  points: readonly Point[],
): Record<string, PointValue> {
  const modelled = points.filter((point) => point.type !== 'local-mode');
  return Object.fromEntries(modelled.map((point) => [point.name, readPoint(network, state, point)]));
}

/**
 * Sets a value that is an input of the load flow, taking a unit's power as that at nominal voltage. Returns false, and
 * changes nothing, for a point that is a result, such as a voltage or a flow.
 */
export function writePoint(network: Network, conditions: Conditions, point: Point, value: PointValue): boolean {
  switch (point.type) {
    case 'power': {
      const powers = point.part === 'p' ? conditions.portP : conditions.portQ;
      spread(powers, point.ports, (point.sign * Number(value)) / network.baseMva);
      return true;
    }
    case 'unit-state':
      conditions.unitOn[point.unit] = value ? 1 : 0;
      return true;
    case 'element-state':
      conditions.elementOn[point.element] = value ? 1 : 0;
      return true;
    case 'setting':
      conditions.settings[point.device] = Number(value);
      return true;
    default:
      return false;
  }
}

function spread(powers: Float64Array, ports: readonly number[], total: number): void {
  for (const port of ports) powers[port] = total / ports.length;
}
