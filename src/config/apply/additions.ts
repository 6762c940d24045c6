/** The `add` key. Each addition goes to the end of the network's lists, so the model's own indices stay. */
import { byPowerOfTap, gangParallelTaps, TAP_STEP } from '../../formats/matpower/branches.js';
import { voltageDevice } from '../../formats/matpower/generators.js';
import { type Device, GROUND, type Unit } from '../../network/model.js';
import { CONSTANT_POWER } from '../../network/voltage-response.js';
import { noSuch } from '../named-entries.js';
import type { Changes, Draft, Refuse } from './draft.js';

type Additions = Required<NonNullable<Changes['add']>>;
type Item<List extends keyof Additions> = Additions[List][number];
type Parts = Draft['network'];

const TAP_POSITIONS = 16;

export function addEquipment(draft: Draft): void {
  const add: Partial<Additions> = draft.changes.add ?? {};
  const { network } = draft;
  const each = <List extends keyof Additions>(list: List, apply: (item: Item<List>, refuse: Refuse) => void): void => {
    for (const [index, item] of (add[list] ?? []).entries()) {
      draft.at(['add', list, index], (refuse) => apply(item, refuse));
    }
  };
  each('taps', (tap, refuse) => addTap(network, tap, refuse));
  if (add.taps) gangParallelTaps(network.elements, network.devices);
  each('capacitors', (bank, refuse) => addBank(network, 'capacitor', bank, refuse));
  each('reactors', (bank, refuse) => addBank(network, 'reactor', bank, refuse));
  each('generators', (generator, refuse) => addGenerator(network, generator, refuse));
  each('reactive_sources', (source, refuse) => {
    const name = ownName(source.name ?? source.bus, refuse);
    addReactiveSource(network, { kind: 'inverter', name }, source, refuse);
  });
}

function addTap(network: Parts, tap: Item<'taps'>, refuse: Refuse): void {
  const { branch, step_percent = 100 * TAP_STEP, min = -TAP_POSITIONS, max = TAP_POSITIONS } = tap;
  if (network.kind !== 'balanced') refuse('in a three-phase model, give the transformer a RegControl in the script');
  const element = network.elements[branch - 1];
  if (element?.kind !== 'branch') refuse(`the branch table has no row ${branch}`, 'branch');
  if (element.drive) refuse(`branch ${branch} has a tap already; set it under "devices", as tap/${branch}`, 'branch');
  if (min > 0 || max < 0) refuse(`the range from ${min} to ${max} must hold 0, which is the model's own ratio`);
  if (Math.max(-min, max) * step_percent > 50) refuse('its range would change the ratio by more than half');
  const point = `tap/${branch}/position`;
  const device = addDevice(network, { point, group: 'taps', min, max, initial: 0, controlled: true }, refuse);
  const drive = { device, offset: 1, slope: step_percent / 100, exponent: 1 } as const;
  network.elements[branch - 1] = { ...element, admittance: byPowerOfTap(element.admittance[0]), drive };
}

function addBank(network: Parts, kind: 'capacitor' | 'reactor', bank: Item<'capacitors'>, refuse: Refuse): void {
  const { bus, step_mvar, steps: max = 1, initial = 0 } = bank;
  const nodes = nodesAt(network, bus, refuse);
  const name = ownName(bank.name ?? bus, refuse);
  if (initial > max) refuse(`must be at most the number of steps, ${max}`, 'initial');
  const point = `${kind}/${name}/steps`;
  const device = addDevice(network, { point, group: 'capacitors', min: 0, max, initial, controlled: true }, refuse);
  const susceptance = ((kind === 'capacitor' ? 1 : -1) * step_mvar) / network.baseMva / nodes.length;
  const diagonal = (value: number): number[] => nodes.flatMap((a) => nodes.map((b) => (a === b ? value : 0)));
  network.elements.push({
    kind: 'shunt',
    name,
    ends: [nodes],
    admittance: [0, susceptance].map((value) => ({ re: diagonal(0), im: diagonal(value) })),
    drive: { device, offset: 0, slope: 1, exponent: 1 },
    inService: true,
    countsAsLoss: false,
  });
}

function addGenerator(network: Parts, generator: Item<'generators'>, refuse: Refuse): void {
  const { control = network.kind === 'balanced' ? 'voltage' : 'reactive_power', qmin_mvar, qmax_mvar } = generator;
  const name = ownName(generator.name ?? network.units.filter(({ kind }) => kind === 'generator').length + 1, refuse);
  const unused = control === 'voltage' ? 'rating_mva' : 'vm_setpoint_pu';
  if (generator[unused] !== undefined) refuse(`does not apply where "control" is ${control}`, unused);
  if (control === 'reactive_power') {
    addReactiveSource(network, { kind: 'generator', name }, generator, refuse);
    return;
  }
  if (network.kind !== 'balanced') refuse('in a three-phase model, it must be reactive_power', 'control');
  const reactiveRangePu = { min: qmin_mvar / network.baseMva, max: qmax_mvar / network.baseMva };
  const { unit, nodes } = addUnit(network, { kind: 'generator', name, reactiveRangePu }, generator, refuse);
  const { regulatedNodes, devices } = network;
  let at = regulatedNodes.findIndex(({ node }) => node === nodes[0]);
  if (at < 0) at = regulatedNodes.push({ node: nodes[0], units: [], devices: [], vmPu: 1 }) - 1;
  const held = regulatedNodes[at];
  const vmPu = generator.vm_setpoint_pu ?? held.vmPu;
  const together = [...held.devices, addDevice(network, voltageDevice(name, vmPu), refuse)];
  regulatedNodes[at] = { ...held, vmPu, units: [...held.units, unit], devices: together };
  const id = `bus/${network.buses[network.nodes[held.node].bus].name}`;
  const gang = together.length > 1 ? ({ id, direction: 1 } as const) : undefined;
  for (const device of together) devices[device] = { ...devices[device], initial: vmPu, gang };
}

function addReactiveSource(
  network: Parts,
  { kind, name }: Pick<Unit, 'kind' | 'name'>,
  source: Item<'reactive_sources'>,
  refuse: Refuse,
): void {
  const { qmin_mvar: min, qmax_mvar: max, rating_mva, p_mw = 0 } = source;
  if (rating_mva !== undefined && Math.abs(p_mw) > rating_mva) refuse(`is above the rating, ${rating_mva} MVA`, 'p_mw');
  const ratingPu = rating_mva === undefined ? undefined : rating_mva / network.baseMva;
  addUnit(network, { kind, name, ratingPu, reactiveDevice: network.devices.length }, source, refuse);
  const [point, initial] = [`${kind}/${name}/q_setpoint_mvar`, Math.max(min, Math.min(max, 0))];
  addDevice(network, { point, group: 'inverters', min, max, initial, controlled: true }, refuse);
}

function addUnit(
  network: Parts,
  unit: Omit<Unit, 'ports' | 'response' | 'inService'>,
  { bus, p_mw = 0, qmin_mvar, qmax_mvar }: Item<'reactive_sources'>,
  refuse: Refuse,
): { unit: number; nodes: number[] } {
  const nodes = nodesAt(network, bus, refuse);
  if (qmin_mvar > qmax_mvar) refuse(`is above qmax_mvar, ${qmax_mvar}`, 'qmin_mvar');
  if (network.units.some(({ kind, name }) => kind === unit.kind && name === unit.name)) {
    refuse(`${unit.kind}/${unit.name} exists already; give this one another "name"`);
  }
  const port = {
    unit: network.units.length,
    to: GROUND,
    nominalPu: 1,
    p: -p_mw / network.baseMva / nodes.length,
    q: 0,
  };
  const ports = nodes.map((from) => network.ports.push({ ...port, from }) - 1);
  network.units.push({ ...unit, ports, response: CONSTANT_POWER, inService: true });
  return { unit: port.unit, nodes };
}

function addDevice({ devices }: Parts, device: Device, refuse: Refuse): number {
  if (devices.some(({ point }) => point === device.point)) {
    refuse(`${device.point} exists already; give this one another "name", or change that one under "devices"`);
  }
  return devices.push(device) - 1;
}

function ownName(given: string | number, refuse: Refuse): string {
  const name = String(given).trim().toLowerCase();
  return /^[^/*\p{Cc}]+$/u.test(name) ? name : refuse('must be some text without / or *', 'name');
}

/** The phases of a bus, or those that `671.1.3` picks. */
function nodesAt({ buses, nodes }: Parts, given: string | number, refuse: Refuse): number[] {
  const [name, ...picked] = String(given).trim().toLowerCase().split('.');
  const known = buses.filter(({ internal }) => !internal);
  const bus = known.find((candidate) => candidate.name === name);
  if (!bus)
    return refuse(
      noSuch(
        `bus as ${name}`,
        name,
        known.map((other) => other.name),
      ),
      'bus',
    );
  const phases = bus.nodes.filter((node) => nodes[node].conductor <= 3);
  if (picked.length === 0 && phases.length > 0) return phases;
  const found = bus.nodes.filter((node) => picked.includes(String(nodes[node].conductor)));
  if (found.length > 0 && found.length === picked.length) return found;
  return refuse(`bus ${name} has the nodes ${bus.nodes.map((node) => nodes[node].conductor).join(', ')}`, 'bus');
}
