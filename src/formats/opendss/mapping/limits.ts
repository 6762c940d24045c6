/** Voltage limits: at the loads' terminals, and wider ones at every other phase. */
import type { Place } from '../../../errors.js';
import { GROUND, type Network, type VoltageLimit } from '../../../network/model.js';
import { size, subtract, ZERO } from '../physics/complex.js';
import type { Circuit } from '../script/circuit.js';
import type { Bases } from './bases.js';
import { NodeSets } from './nodes.js';
import type { Part } from './parts.js';

const SERVICE = { min: 0.95, max: 1.05, service: true };
const ELSEWHERE = { min: 0.9, max: 1.1, service: false };

/** Between two nodes: a phase and a neutral, two phases, or the two halves of a centre-tapped winding. */
const NOMINAL_BETWEEN_NODES = [1, Math.sqrt(3), 2];

/** How far the unloaded voltage may lie from a base, or from a load's rating, that is still believed. */
const BASE_TOLERANCE = 0.11;
const RATING_TOLERANCE = 0.25;
/** A rating this near a base is the same voltage, as 460 V is on a 480 V system. */
const SAME_VOLTAGE = 0.05;

/** Of the highest voltage at its bus: a node with less is a neutral, or is dead. */
const NEUTRAL_SHARE = 0.25;

type Placed = Pick<Network, 'nodes' | 'units' | 'ports'>;

export function limitsOf(
  circuit: Circuit,
  network: Placed,
  parts: readonly Part[],
  bases: Bases,
  script: Place,
): VoltageLimit[] {
  const { buses, nominalPu: unloaded } = bases;
  const limits = new Map<string, VoltageLimit>();
  const offBase = new Set<string>();
  const highest = buses.map(({ nodes }) => nodes.reduce((most, node) => Math.max(most, size(unloaded[node])), 0));
  const across = (from: number, to: number): number => size(subtract(unloaded[from], unloaded[to] ?? ZERO));
  const isEnergised = (from: number, to: number): boolean =>
    across(from, to) > NEUTRAL_SHARE * highest[network.nodes[from].bus];
  const conductorOf = (node: number): number => (node === GROUND ? Infinity : network.nodes[node].conductor);

  const limit = (a: number, b: number, band: typeof SERVICE, ratedPu = Number.NaN): void => {
    const [from, to] = conductorOf(a) < conductorOf(b) ? [a, b] : [b, a];
    const { name } = buses[network.nodes[from].bus];
    const point = `bus/${name}/vm_pu/${conductorOf(from)}${to === GROUND ? '' : `-${conductorOf(to)}`}`;
    if (limits.has(point) || !isEnergised(from, to)) return;
    const { nominalPu, isBase } = nominalOf(across(from, to), to === GROUND ? [1] : NOMINAL_BETWEEN_NODES, ratedPu);
    if (!isBase) offBase.add(name);
    if (isBase || band.service) limits.set(point, { point, from, to, nominalPu, ...band });
  };

  for (const { unit, from, to, nominalPu } of network.ports) {
    if (network.units[unit].kind === 'load') limit(from, to, SERVICE, nominalPu);
  }
  // Where nothing earths the system, or a neutral wire lies away from the ground, a voltage to ground means little.
  const tied = tiedNodes(parts, network.nodes.length);
  const onLines = new Set(parts.flatMap(({ kind, inService, nodes }) => (kind === 'line' && inService ? nodes : [])));
  const isNeutralWire = (node: number): boolean =>
    onLines.has(node) && tied.areJoined(node, GROUND) && !isEnergised(node, GROUND);
  for (const bus of buses.filter(({ internal }) => !internal)) {
    const phases = bus.nodes.filter((node) => isEnergised(node, GROUND));
    const floating = phases.filter((node) => !tied.areJoined(node, GROUND));
    const neutral = bus.nodes.find(isNeutralWire) ?? GROUND;
    for (const node of phases) if (tied.areJoined(node, GROUND)) limit(node, neutral, ELSEWHERE);
    for (const [k, node] of floating.entries()) limit(node, floating[(k + 1) % floating.length], ELSEWHERE);
  }
  if (offBase.size > 0) {
    const [first] = offBase;
    const others = offBase.size > 1 ? ` and ${offBase.size - 1} more` : '';
    const remedy = "there, limits hold only at the loads' terminals, relative to their own rating";
    circuit.warn(`no voltage base fits bus ${first}${others}; ${remedy}`, script);
  }
  return [...limits.values()];
}

/** The voltage that a limit calls 1: the bus's base, unless the script's bases have none for this voltage level. */
function nominalOf(
  unloadedPu: number,
  basesPu: readonly number[],
  ratedPu: number,
): { nominalPu: number; isBase: boolean } {
  const guide = Math.abs(unloadedPu / ratedPu - 1) <= RATING_TOLERANCE ? ratedPu : unloadedPu;
  const base = basesPu.reduce((best, each) => (Math.abs(each - guide) < Math.abs(best - guide) ? each : best));
  const isBase = Math.abs(guide / base - 1) <= SAME_VOLTAGE || Math.abs(unloadedPu / base - 1) <= BASE_TOLERANCE;
  return { nominalPu: isBase ? base : guide, isBase };
}

function tiedNodes(parts: readonly Part[], nodeCount: number): NodeSets {
  const tied = new NodeSets(nodeCount);
  for (const { object, kind, ends, nodes } of parts) {
    for (const [a, b] of object.ties()) tied.join(nodes[a], nodes[b] ?? GROUND);
    if (kind === 'source') for (const node of ends[0]) tied.join(node, GROUND);
  }
  return tied;
}
