import { InputError, type Place } from '../../../errors.js';
import type { Device, Network } from '../../../network/model.js';
import { Load } from '../classes/load.js';
import { PassiveElement } from '../classes/passive.js';
import { PoweredElement } from '../classes/powered.js';
import { Unsupported } from '../classes/registry.js';
import type { Circuit } from '../script/circuit.js';
import { findBases } from './bases.js';
import { BASE_MVA, elementsOf, markRegulatedWindings, sourceNodesOf } from './elements.js';
import { limitsOf } from './limits.js';
import { localControlsOf } from './local-controls.js';
import { NodeTable } from './nodes.js';
import { type Part, partsOf } from './parts.js';
import { type PlacedUnit, unitsOf } from './units.js';

/** The network that a script's circuit describes. */
export function networkOf(circuit: Circuit, script: Place): Network {
  const { name, study } = circuit;
  if (name === undefined)
    throw new InputError('it defines no circuit; name the master script, which has "new circuit.NAME"', script);
  if (study) circuit.warn(`mode=${study.word()} is passed over: the model is the circuit's snapshot`, study.place);
  markRegulatedWindings(circuit);

  const table = new NodeTable();
  const parts: Part[] = [];
  const placed: PlacedUnit[] = [];
  for (const object of circuit.objects) {
    if (object instanceof Unsupported && object.enabled) {
      object.fail('this class would change the load flow, and is not supported; "enabled=no" leaves it out');
    }
    if (object instanceof PassiveElement) parts.push(...partsOf(object, table));
    // A load has no point that could switch it on.
    if (object instanceof PoweredElement && (object.enabled || !(object instanceof Load))) {
      placed.push({ object, nodes: table.add(object.connection(0)) });
    }
  }
  const regulatedNodes = sourceNodesOf(parts);
  if (regulatedNodes.length === 0) throw new InputError('its circuit has no source that is enabled', script);

  const bases = findBases(circuit, table, parts, script);
  const { buses, nodeKv } = bases;
  const { nodes } = table;
  const devices: Device[] = [];
  const elements = elementsOf(parts, nodeKv, devices);
  const { units, ports, profiles } = unitsOf(placed, nodeKv, devices);
  return {
    ...{
      name,
      kind: 'three-phase',
      baseMva: BASE_MVA,
      buses,
      nodes,
      elements,
      units,
      ports,
      regulatedNodes,
      devices,
      profiles,
    },
    voltageLimits: limitsOf(circuit, { nodes, units, ports }, parts, bases, script),
    localControls: localControlsOf(circuit, { table, nodeKv, parts, elements }),
    warnings: circuit.warnings,
  };
}
