/** Which points the plant has meters for. */
import { InputError } from '../src/errors.js';
import { matcherOf } from '../src/name-pattern.js';
import { GROUND, type Network } from '../src/network/model.js';
import type { Point, PointTable } from '../src/network/points.js';
import { didYouMean } from '../src/suggest.js';
import { hopsFrom, neighboursOf, slackNodes } from './layout.js';
import type { Telemetry, TelemetryPreset } from './types.js';

type Choice = (point: Point) => boolean;

const SPARSE_VOLTAGES = 10;

const PRESETS: Record<TelemetryPreset, (network: Network) => Choice> = {
  all: everything,
  flows: (network) => {
    const isMetered = everything(network);
    return (point) => isMetered(point) && !isLoad(network, point);
  },
  scada: (network) => {
    if (network.kind === 'three-phase') return anyOf(sparse(network), atDevices(network));
    const isMetered = everything(network);
    return (point) => isMetered(point) && !(point.type === 'flow' && point.end === 1);
  },
  sparse,
};

export interface MeterPlan {
  readonly metered: readonly Point[];
  /** States that are sent only once they have changed. */
  readonly byException: readonly Point[];
}

export function planMeters(network: Network, table: PointTable, telemetry: Telemetry): MeterPlan {
  const entries = typeof telemetry === 'string' ? [telemetry] : telemetry;
  const chosen = new Set(entries.flatMap((entry) => pointsOf(network, table, entry)));
  const isUnmeteredState = (point: Point): boolean => point.type === 'element-state' && !chosen.has(point);
  return {
    metered: table.points.filter((point) => chosen.has(point)),
    byException: entries.some(isPreset) ? table.points.filter(isUnmeteredState) : [],
  };
}

function isPreset(entry: string): entry is TelemetryPreset {
  return Object.hasOwn(PRESETS, entry);
}

function pointsOf(network: Network, table: PointTable, entry: string): Point[] {
  if (isPreset(entry)) return table.points.filter(PRESETS[entry](network));
  const exact = table.resolve(entry);
  if (exact) return [exact.point];
  const matches = matcherOf(entry);
  const points = table.points.filter(({ name }) => matches(name));
  if (points.length > 0) return points;
  const presets = Object.keys(PRESETS);
  const hint = didYouMean(entry, [...presets, ...table.points.map(({ name }) => name)]);
  throw new InputError(`the telemetry "${entry}" is no point of the model, nor one of ${presets.join(', ')}${hint}`);
}

function anyOf(...choices: Choice[]): Choice {
  return (point) => choices.some((choice) => choice(point));
}

function isLoad(network: Network, point: Point): boolean {
  return point.type === 'power' && network.units[point.unit].kind === 'load';
}

function isOnePhase(point: Point): boolean {
  return /_(mw|mvar|a)\/\d+$/.test(point.name);
}

/** Each quantity once: a unit by its total, and a three-phase flow by its phases. */
function everything(network: Network): Choice {
  return (point) => {
    if (point.type === 'power') return !isOnePhase(point);
    if (point.type === 'flow') return point.part !== 'i' && isOnePhase(point) === (network.kind === 'three-phase');
    return point.type !== 'angle';
  };
}

function sparse(network: Network): Choice {
  const isMetered = everything(network);
  const voltages = sparseVoltages(network);
  return (point) => {
    if (point.type === 'voltage') return voltages.has(point.name);
    if (point.type === 'flow') return isMetered(point) && network.elements[point.element].kind === 'source';
    return isMetered(point) && point.type !== 'element-state' && !isLoad(network, point);
  };
}

/** The head's voltages, then again and again the service voltage that lies farthest from every meter. */
function sparseVoltages(network: Network): Set<string> {
  const sources = network.elements.filter(({ kind }) => kind === 'source');
  const head = new Set(sources.length > 0 ? sources.flatMap(({ ends }) => ends[1]) : slackNodes(network));
  const atHead = network.voltageLimits.filter(({ from }) => head.has(from)).slice(0, SPARSE_VOLTAGES / 2);
  const names = new Set(atHead.map(({ point }) => point));
  const metered = [...head].filter((node) => node !== GROUND);
  const neighbours = neighboursOf(network);
  while (names.size < SPARSE_VOLTAGES) {
    const hops = hopsFrom(neighbours, metered);
    const candidates = network.voltageLimits.filter(
      ({ service, from }) => service && hops[from] > 0 && hops[from] < Infinity,
    );
    if (candidates.length === 0) break;
    const farthest = candidates.reduce((best, limit) => (hops[limit.from] > hops[best.from] ? limit : best));
    names.add(farthest.point);
    metered.push(farthest.from);
  }
  return names;
}

/** What the devices' own controllers measure. */
function atDevices(network: Network): Choice {
  const isMetered = everything(network);
  const driven = network.elements.filter(({ drive }) => drive);
  const inverters = network.units.filter(({ kind }) => kind === 'inverter');
  const nodes = new Set([
    ...driven.flatMap(({ kind, ends }) => ends[kind === 'transformer' ? 1 : 0]),
    ...inverters.flatMap(({ ports }) => ports.map((port) => network.ports[port].from)),
  ]);
  return (point) => {
    if (point.type === 'voltage') return nodes.has(point.from);
    return point.type === 'flow' && isMetered(point) && point.end === 1 && !!network.elements[point.element].drive;
  };
}
