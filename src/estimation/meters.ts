/** Readings as rows of the least-squares problem: what each measures, and how far it is trusted. */
import type { Equations } from '../network/equations/equations.js';
import { GROUND, type Network } from '../network/model.js';
import { baseAmperes } from '../network/point-values.js';
import type { ElementCurrents } from './element-currents.js';
import { FlowRow } from './flow-row.js';
import type { Row } from './least-squares.js';
import type { Reading } from './readings.js';
import { angleRow, consumptionRow, voltageRow } from './rows.js';
import type { EstimatorOptions } from './types.js';
import { injectionAt, type Unknowns } from './unknowns.js';

export interface Meter {
  readonly reading: Reading;
  readonly row: Row;
  /** Its point's type. A regulating unit's power follows the network, as a flow does, and is told apart. */
  readonly type: 'voltage' | 'angle' | 'flow' | 'power' | 'regulated-power';
  /** The reading for 1 of the row. */
  readonly scale: number;
  /** The injection that it measures, or −1. */
  readonly injection: number;
  /** A power or current below this is known no better than one of this size. */
  readonly leastSize: number;
}

/** When the readings are judged. */
export interface Moment {
  readonly newestMs: number;
  /** Readings from before this do not count. −Infinity where the plant sends only what changes. */
  readonly oldestMs: number;
  readonly switchedMs: number;
}

/** Of a unit's size, or of a typical unit's for a flow. */
const LEAST_SHARE = 0.1;
/** A meter's P and Q are each known no better than this share of its apparent power would be. */
const APPARENT_SHARE = 0.3;
const UNCERTAIN_FACTOR = 5;
/** How far the network drifts from a reading in a minute, and how far a switching moves it, in accuracies. */
const DRIFT_PER_MINUTE = 2;
const SWITCHING_DRIFT = 10;
/** A flow through an admittance y is a difference of voltages. A σ below y times this would drown in rounding. */
const LEAST_VOLTAGE_DIFFERENCE = 3e-9;

export function isMeasurement({ point: { type } }: Reading): boolean {
  return type === 'voltage' || type === 'angle' || type === 'power' || type === 'flow';
}

/** The units of several ports for which P or Q is reported by phase, and not as a total alone. */
export function unitsMeteredByPhase(network: Network, readings: readonly Reading[]): Set<number> {
  const units = new Set<number>();
  for (const { point } of readings) {
    if (point.type === 'power' && point.ports.length < network.units[point.unit].ports.length) units.add(point.unit);
  }
  return units;
}

/** One for each measurement. The total of a unit that is metered by phase stands in for each phase without a meter. */
export function createMeters(
  readings: readonly Reading[],
  equations: Equations,
  elements: ElementCurrents,
  unknowns: Unknowns,
): Meter[] {
  const { network, ports, typicalPowerPu } = equations;
  const ownMeters = new Set(
    readings.flatMap(({ point }) =>
      point.type === 'power' && point.ports.length === 1 ? [injectionAt(unknowns, point.ports[0], point.part)] : [],
    ),
  );
  return readings.flatMap((reading): Meter[] => {
    const { point } = reading;
    const meter = (type: Meter['type'], row: Row, scale: number, injection = -1, size = typicalPowerPu): Meter => ({
      reading,
      row,
      type,
      scale,
      injection,
      leastSize: LEAST_SHARE * size,
    });
    switch (point.type) {
      case 'voltage':
        return [meter('voltage', voltageRow(point.from, point.to), 1 / point.nominalPu)];
      case 'angle':
        return [meter('angle', angleRow(point.node), 180 / Math.PI)];
      case 'flow': {
        const row = new FlowRow(elements, unknowns, point, network.elements[point.element].drive);
        if (row.terminals.length === 0) return [];
        const scale =
          point.part === 'i' ? baseAmperes(network, elements.node[row.terminals[0]]) : point.sign * network.baseMva;
        return Number.isNaN(scale) ? [] : [meter('flow', row, scale)];
      }
      case 'power': {
        const covered = [...new Set(point.ports.map((port) => injectionAt(unknowns, port, point.part)))];
        const size = point.ports.reduce((sum, at) => sum + Math.hypot(network.ports[at].p, network.ports[at].q), 0);
        return covered
          .filter((injection) => covered.length === 1 || !ownMeters.has(injection))
          .map((injection) =>
            meter(
              point.regulated === undefined ? 'power' : 'regulated-power',
              consumptionRow(ports, unknowns.injections[injection]),
              point.sign * network.baseMva * covered.length,
              injection,
              (size || typicalPowerPu) / covered.length,
            ),
          );
      }
      default:
        return [];
    }
  });
}

/** False where what it measures is dead or out of service. */
export function isEnergised(
  { reading: { point }, row }: Meter,
  equations: Equations,
  elements: ElementCurrents,
): boolean {
  const { topology, ports } = equations;
  switch (point.type) {
    case 'voltage':
      return [point.from, point.to].every((node) => node === GROUND || topology.live[node] === 1);
    case 'angle':
      return topology.live[point.node] === 1;
    case 'power':
      return point.ports.some((port) => ports.on[port] === 1);
    case 'flow':
      return (
        topology.elementOn[point.element] === 1 &&
        (row as FlowRow).terminals.some((terminal) => topology.live[elements.node[terminal]] === 1)
      );
    default:
      return false;
  }
}

/** The standard deviation of a meter's row. Infinity for a reading that does not count. */
export function sigmaOf(meter: Meter, moment: Moment, options: EstimatorOptions): number {
  const { reading, row, scale, leastSize } = meter;
  const { quality, timeMs, accuracy } = reading;
  if (quality === 'bad' || timeMs < moment.oldestMs) return Infinity;
  const usual = usualSigma(meter, options);
  let sigma = accuracy ? accuracy / Math.abs(scale) : usual;
  if (quality === 'uncertain') sigma *= UNCERTAIN_FACTOR;
  if (timeMs < moment.newestMs && moment.oldestMs > -Infinity) {
    const isOutdated = timeMs < moment.switchedMs && meter.type !== 'power';
    sigma += usual * ((DRIFT_PER_MINUTE * (moment.newestMs - timeMs)) / 60_000 + (isOutdated ? SWITCHING_DRIFT : 0));
  }
  if (!(row instanceof FlowRow)) return sigma;
  // A current's size has no direction to pull in while it is near zero.
  if (row.part === 'i' && row.size < leastSize) return Infinity;
  const charging = options.impedanceAccuracy * row.charging();
  return Math.max(Math.sqrt(sigma * sigma + charging * charging), LEAST_VOLTAGE_DIFFERENCE * row.stiffness());
}

function usualSigma({ reading, type, row, scale, leastSize }: Meter, options: EstimatorOptions): number {
  if (type === 'voltage') return options.voltageAccuracyPu / scale;
  if (type === 'angle') return options.angleAccuracyDeg / scale;
  const apparent = row instanceof FlowRow ? APPARENT_SHARE * row.size : 0;
  return options.powerAccuracy * Math.max(Math.abs(reading.value / scale), leastSize, apparent);
}
