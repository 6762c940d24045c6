/** Loads, generators and inverters in per unit. */
import { type Device, GROUND, type Port, type Profile, type Unit } from '../../../network/model.js';
import { Generator } from '../classes/generator.js';
import { PvSystem, Storage } from '../classes/inverters.js';
import { Load } from '../classes/load.js';
import type { PoweredElement } from '../classes/powered.js';
import type { LoadShape } from '../classes/shapes.js';
import { KVA_PER_UNIT } from './elements.js';

export interface PlacedUnit {
  readonly object: PoweredElement;
  readonly nodes: readonly number[];
}

export interface Units {
  readonly units: readonly Unit[];
  readonly ports: readonly Port[];
  readonly profiles: readonly Profile[];
}

/** Adds each inverter's control to `devices`. */
export function unitsOf(placed: readonly PlacedUnit[], nodeKv: readonly number[], devices: Device[]): Units {
  const ports: Port[] = [];
  const profiles = new Map<LoadShape, Profile | undefined>();
  const units = placed.map(({ object, nodes }, unit): Unit => {
    const { kw, kvar } = object.consumed();
    const response = object.response();
    const terms = response.flatMap(({ p, q }) => [...p, ...q]);
    if (![kw, kvar, ...terms.map((term) => term.coefficient)].every((value) => Number.isFinite(value * value))) {
      object.fail('its power is undefined; check its ratings, power factor and voltage limits');
    }
    const inService = object.enabled && !object.isOpenAt(0);
    if (inService && object.open[0]?.size) object.fail('opening some of its conductors is not supported');
    if (object instanceof Load && object.given.rneut >= 0 && !object.isDelta && nodes.at(-1) !== GROUND) {
      object.warn("as in OpenDSS's load flow, rneut and xneut have no effect; earth the neutral through a Reactor");
    }
    const legs = object.legs().map(([from, to]) => ({ from: nodes[from], to: nodes[to] }));
    const share = 1 / object.phases / KVA_PER_UNIT;
    const own = legs
      .filter(({ from, to }) => from !== to)
      .map(({ from, to }) => {
        const nominalPu = object.legKv / nodeKv[Math.max(from, to)];
        return ports.push({ unit, from, to, nominalPu, p: share * kw, q: share * kvar }) - 1;
      });
    if (own.length === 0) object.fail('both of its ends are on the same node');
    const { shape } = object;
    if (shape && !profiles.has(shape)) profiles.set(shape, shape.profile());
    const profile = shape && profiles.get(shape)?.name;
    const shared = { kind: object.kind, name: nameOf(object), ports: own, response, inService, profile };
    return object instanceof PvSystem ? { ...shared, ...inverterControl(object, -kvar, devices) } : shared;
  });
  return { units, ports, profiles: [...profiles.values()].filter((profile) => profile !== undefined) };
}

/** Storage has a generator's points. */
function nameOf(object: PoweredElement): string {
  return object instanceof Storage && object.circuit.find(Generator, object.name) ? object.fullName : object.name;
}

function inverterControl(inverter: PvSystem, producedKvar: number, devices: Device[]): Partial<Unit> {
  const { reactiveFromKw } = inverter;
  const { min, max } = inverter.kvarRange;
  devices.push({
    point: `inverter/${inverter.name}/q_setpoint_mvar`,
    group: 'inverters',
    min: min / 1000,
    max: max / 1000,
    initial: producedKvar / 1000 || 0,
    controlled: true,
  });
  return {
    reactiveDevice: devices.length - 1,
    ratingPu: inverter.given.kva / KVA_PER_UNIT,
    ...(reactiveFromKw > 0 && { reactiveFromPu: reactiveFromKw / KVA_PER_UNIT }),
    capacityPu: inverter.capacityKw / KVA_PER_UNIT,
  };
}
