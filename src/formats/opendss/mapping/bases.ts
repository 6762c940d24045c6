/** Each bus's base voltage, as `CalcVoltageBases` finds it. */
import { InputError, type Place } from '../../../errors.js';
import type { Bus } from '../../../network/model.js';
import { Source } from '../classes/source.js';
import { Transformer } from '../classes/transformer.js';
import { type Complex, scale, size } from '../physics/complex.js';
import type { Circuit } from '../script/circuit.js';
import type { NodeTable, NumberedBus } from './nodes.js';
import type { Part } from './parts.js';
import { UnloadedNetwork } from './unloaded.js';

const SQRT3 = Math.sqrt(3);

export interface Bases {
  readonly buses: readonly Bus[];
  /** For each node: its bus's base, and its voltage with no load, neutral taps and the sources at 1 pu. */
  readonly nodeKv: readonly number[];
  readonly nominalPu: readonly Complex[];
}

export function findBases(circuit: Circuit, table: NodeTable, parts: readonly Part[], script: Place): Bases {
  const { baseCalculation, busBasesKv } = circuit;
  const unloaded = new UnloadedNetwork(parts, table.nodes.length);
  const nominalKv = unloaded.voltagesKv();
  const calculatedKv = baseCalculation ? unloaded.voltagesKv(baseCalculation.settings) : nominalKv;
  if (!nominalKv || !calculatedKv) {
    throw new InputError(
      'the circuit has no solution even without load; check its impedances, ratings and earthing',
      script,
    );
  }
  const candidatesKv = baseCalculation?.candidatesKv ?? circuit.voltageBasesKv ?? [];
  const choicesKv = candidatesKv.length > 0 ? candidatesKv : ratedVoltagesKv(circuit);
  if (candidatesKv.length === 0 && busBasesKv.size === 0) {
    circuit.warn(
      'it sets no voltage bases, so they are taken from the ratings of its sources and transformers',
      script,
    );
  }
  const sources = new Map(circuit.all(Source).map((source) => [source.fullName, source]));
  const buses = table.buses.map((bus): Bus => {
    const { name } = bus;
    const nodes = [...bus.nodes].sort(([a], [b]) => a - b).map(([, node]) => node);
    const source = sources.get(name);
    if (source) return { name, nodes, baseKv: source.phaseKv, internal: true };
    const position = circuit.positions.get(name);
    const baseKv = busBasesKv.get(name) ?? nearestBaseKv(bus, calculatedKv, choicesKv);
    return { name, nodes, baseKv, ...(position && { position }) };
  });
  const nodeKv = table.nodes.map(({ bus }) => buses[bus].baseKv);
  return { buses, nodeKv, nominalPu: nominalKv.map((kv, node) => scale(kv, 1 / nodeKv[node])) };
}

/** OpenDSS goes by the node that was named first. */
function nearestBaseKv(
  { nodes }: NumberedBus,
  voltagesKv: readonly Complex[],
  candidatesKv: readonly number[],
): number {
  const [first] = nodes.values();
  const lineKv = first === undefined ? 0 : SQRT3 * size(voltagesKv[first]);
  const miss = (candidate: number): number => Math.abs(1 - lineKv / candidate);
  return candidatesKv.reduce((best, candidate) => (miss(candidate) < miss(best) ? candidate : best)) / SQRT3;
}

/** Between lines. A single-phase winding may lie between two lines, or between a line and the ground. */
function ratedVoltagesKv(circuit: Circuit): number[] {
  const ofWindings = circuit
    .all(Transformer)
    .flatMap(({ windings, phases }) => windings.all.flatMap(({ kv }) => (phases === 1 ? [kv, SQRT3 * kv] : [kv])));
  return [...new Set([...circuit.all(Source).map((source) => SQRT3 * source.phaseKv), ...ofWindings])];
}
