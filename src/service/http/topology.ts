/** A network as the console draws it. This runs where the model is, and so loads nothing heavy. */
import type { ControllerView } from '../../control/types.js';
import { limitedVoltage } from '../../network/flows.js';
import { type Element, GROUND, type Network } from '../../network/model.js';
import type { OperatingPoint } from '../../network/operating-point.js';
import type { Violation } from '../../vvo/types.js';
import { usualBand } from '../metrics/usual-band.js';
import type { Picture, Topology } from './api-types.js';

const MOST_VIOLATIONS = 100;

/** Higher node numbers are neutrals. */
const PHASES = 3;

/** A network with no more loops than this for each bus is shown as a feeder, by distance. */
const FEEDER_LOOPS_PER_BUS = 0.02;

interface Link {
  readonly element: number;
  readonly from: number;
  readonly to: number;
}

export function topologyOf(network: Network): Topology {
  const shown = network.buses.flatMap(({ internal }, bus) => (internal ? [] : [bus]));
  const indexOf = new Map(shown.map((bus, index) => [bus, index]));
  const at = (bus: number): number => indexOf.get(bus) ?? 0;
  const links = linksOf(network);
  const sources = sourceBuses(network);
  const paths = pathsFromSources(network, links, sources);
  const lonePhases = lonePhasesOf(network, links, paths?.parents ?? new Map());
  const band = usualBand(network);
  return {
    kind: network.kind,
    distance_unit: paths?.unit,
    buses: shown.map((bus) => ({
      name: network.buses[bus].name,
      ...network.buses[bus].position,
      distance: rounded(paths?.distances.get(bus)),
      parent: indexOf.get(paths?.parents.get(bus) ?? -1),
    })),
    band: { min_pu: band.min, max_pu: band.max },
    sources: sources.map(at),
    branches: links.map(({ element, from, to }) => ({
      name: `${network.elements[element].kind}/${network.elements[element].name}`,
      from: at(from),
      to: at(to),
    })),
    devices: deviceBuses(network).map(([bus, to], device) => ({
      point: network.devices[device].point,
      bus: at(bus),
      to: indexOf.get(to),
    })),
    limits: network.voltageLimits.map(({ point, from, to, min, max, service }) => ({
      point,
      bus: at(network.nodes[from].bus),
      phase:
        network.kind === 'balanced' ? '' : (lonePhases.get(network.nodes[from].bus) ?? phaseOf(network, [from, to])),
      min_pu: rounded(min),
      max_pu: rounded(max),
      service,
    })),
  };
}

/** Voltages are corrected by what is measured, as they are when the controller holds them to their limits. */
export function pictureOf(network: Network, view: ControllerView): Picture {
  const voltages = (state?: OperatingPoint): (number | null)[] =>
    state === undefined
      ? []
      : network.voltageLimits.map((limit, index) => {
          if (!state.live[limit.from]) return null;
          return rounded(limitedVoltage(limit, state.voltages) + (view.voltageErrorsPu?.[index] ?? 0)) ?? null;
        });
  const isOpen = ({ element }: Link): boolean =>
    view.present ? !view.present.conditions.elementOn[element] : !network.elements[element].inService;
  const violated = new Set(view.violations.map(({ point }) => point));
  return {
    present_pu: voltages(view.present),
    optimised_pu: voltages(view.optimised),
    violated_limits: network.voltageLimits.flatMap(({ point }, index) => (violated.has(point) ? [index] : [])),
    open_branches: linksOf(network).flatMap((link, index) => (isOpen(link) ? [index] : [])),
    violations: worstFirst(view.violations)
      .slice(0, MOST_VIOLATIONS)
      .map(({ point, value, limit }) => ({ point, value, limit })),
    trace: view.trace
      .filter((row) => Number.isFinite(row.mu + row.primalResidual + row.dualResidual))
      .map(({ iteration, mu, primalResidual, dualResidual }) => ({
        iteration,
        mu,
        primal_residual: primalResidual,
        dual_residual: dualResidual,
      })),
  };
}

/** Voltages come before other limits. */
function worstFirst(violations: readonly Violation[]): Violation[] {
  const isVoltage = ({ point }: Violation): number => Number(point.startsWith('bus/'));
  const size = ({ value, limit }: Violation): number => Math.abs(value - limit);
  return violations.toSorted((a, b) => isVoltage(b) - isVoltage(a) || size(b) - size(a));
}

function rounded(value: number | undefined): number | undefined {
  return value !== undefined && Number.isFinite(value) ? Math.round(value * 1e5) / 1e5 : undefined;
}

function phaseOf(network: Network, nodes: readonly number[]): string {
  return nodes.flatMap((node) => (node === GROUND ? [] : [network.nodes[node].conductor])).join('-');
}

/**
 * The phase of each bus that only one feeds. A centre-tapped secondary numbers its legs 1 and 2 on whichever phase it
 * hangs. `parents` runs outward from the sources.
 */
function lonePhasesOf(
  network: Network,
  links: readonly Link[],
  parents: ReadonlyMap<number, number>,
): Map<number, string> {
  const feeding = new Map([...parents.keys()].map((bus) => [bus, new Set<number>()]));
  for (const { element, from, to } of links) {
    const [upstream, downstream] = parents.get(to) === from ? [from, to] : [to, from];
    if (parents.get(downstream) !== upstream) continue;
    for (const node of network.elements[element].ends.flat()) {
      if (node === GROUND || network.nodes[node].bus !== upstream) continue;
      if (network.nodes[node].conductor <= PHASES) feeding.get(downstream)?.add(network.nodes[node].conductor);
    }
  }
  const phases = new Map<number, string>();
  for (const [bus, parent] of parents) {
    const [first, ...others] = feeding.get(bus) ?? [];
    const phase = phases.get(parent) ?? (others.length === 0 ? first?.toString() : undefined);
    if (phase) phases.set(bus, phase);
  }
  return phases;
}

/** The user's buses that an element touches, each once, in the order of its ends. */
function busesOf(network: Network, { ends }: Element): number[] {
  const buses = ends.flat().flatMap((node) => (node === GROUND ? [] : [network.nodes[node].bus]));
  return [...new Set(buses)].filter((bus) => !network.buses[bus].internal);
}

const knownLinks = new WeakMap<Network, Link[]>();

function linksOf(network: Network): Link[] {
  const links =
    knownLinks.get(network) ??
    network.elements.flatMap((each, element) => {
      const [from, ...others] = busesOf(network, each);
      return others.map((to) => ({ element, from, to }));
    });
  knownLinks.set(network, links);
  return links;
}

function sourceBuses(network: Network): number[] {
  const slack = network.regulatedNodes
    .filter(({ slackAngleRad }) => slackAngleRad !== undefined)
    .map(({ node }) => network.nodes[node].bus)
    .filter((bus) => !network.buses[bus].internal);
  const fed = network.elements.flatMap((element) => (element.kind === 'source' ? busesOf(network, element) : []));
  return [...new Set([...slack, ...fed])];
}

/** For each device: its bus, or the buses of the branch that it drives. */
function deviceBuses(network: Network): number[][] {
  const places = network.devices.map((): number[] => []);
  for (const element of network.elements) {
    if (element.drive) places[element.drive.device] = busesOf(network, element);
  }
  for (const { reactiveDevice, ports } of network.units) {
    if (reactiveDevice === undefined) continue;
    const { from, to } = network.ports[ports[0]];
    places[reactiveDevice] = [network.nodes[from === GROUND ? to : from].bus];
  }
  for (const { node, devices } of network.regulatedNodes) {
    for (const device of devices) places[device] = [network.nodes[node].bus];
  }
  return places;
}

interface Paths {
  readonly unit: 'km' | 'sections';
  readonly distances: Map<number, number>;
  readonly parents: Map<number, number>;
}

/** Walks outward from the sources, as the model is switched. Undefined for a meshed grid, where distance means little. */
function pathsFromSources(network: Network, links: readonly Link[], sources: readonly number[]): Paths | undefined {
  const unit = network.elements.some(({ lengthKm }) => lengthKm) ? 'km' : 'sections';
  const neighbours = network.buses.map(() => new Map<number, number>());
  for (const { element, from, to } of links) {
    const { inService, lengthKm = 0 } = network.elements[element];
    if (!inService) continue;
    neighbours[from].set(to, unit === 'km' ? lengthKm : 1);
    neighbours[to].set(from, unit === 'km' ? lengthKm : 1);
  }
  const distances = new Map(sources.map((bus) => [bus, 0]));
  const parents = new Map<number, number>();
  let linkEnds = 0;
  // A Map's iterator also visits what is added on the way, which makes it the queue.
  for (const [bus, distance] of distances) {
    linkEnds += neighbours[bus].size;
    for (const [next, length] of neighbours[bus]) {
      if (distances.has(next)) continue;
      distances.set(next, distance + length);
      parents.set(next, bus);
    }
  }
  const loops = linkEnds / 2 - parents.size;
  const isFeeder = network.kind === 'three-phase' || loops <= FEEDER_LOOPS_PER_BUS * distances.size;
  return isFeeder ? { unit, distances, parents } : undefined;
}
