/** A script may solve, and then stop its controls. In OpenDSS their devices stay where that solution left them. */
import { InputError, type Place } from '../../errors.js';
import type { Network } from '../../network/model.js';
import { Capacitor } from './classes/banks.js';
import { Control } from './classes/controls.js';
import { Transformer } from './classes/transformer.js';
import { networkOf } from './mapping/network.js';
import type { Circuit } from './script/circuit.js';
import { runScript } from './script/interpreter.js';

/** Where the local controls leave each device. Undefined if the load flow has no solution. */
export type Settle = (network: Network) => ArrayLike<number> | undefined;

/** Each takes as long as reading the script. */
const MAX_SOLVES = 20;

/** Which solutions count is known only at the script's end, so a script that has any is run again. */
export function circuitOf(file: string, settle: Settle): Circuit {
  const circuit = runScript(file);
  const solves = new Set<number>();
  for (const object of circuit.objects) {
    if (!(object instanceof Control) || (object.enabled && circuit.controlsAct) || object.lastSolve === 0) continue;
    if (solves.add(object.lastSolve).size > MAX_SOLVES)
      object.fail(`the script stops its controls after more than the limit of ${MAX_SOLVES} solutions`);
  }
  if (solves.size === 0) return circuit;
  return runScript(file, (unfinished, place) => {
    if (solves.has(unfinished.controlledSolve)) moveDevices(unfinished, place, settle);
  });
}

function moveDevices(circuit: Circuit, place: Place, settle: Settle): void {
  const network = circuit.withoutWarnings(() => networkOf(circuit, place));
  const settings = settle(network);
  if (!settings)
    throw new InputError(
      'controls that are stopped later stay as this "solve" leaves them, but it has no solution',
      place,
    );
  for (const { kind, name, drive } of network.elements) {
    if (!drive || settings[drive.device] === network.devices[drive.device].initial) continue;
    const setting = settings[drive.device];
    const transformer = kind === 'transformer' ? circuit.find(Transformer, name) : undefined;
    if (transformer?.regulatedWinding === undefined) circuit.find(Capacitor, name)?.switchTo(setting);
    else transformer.windings.all[transformer.regulatedWinding].tap = drive.offset + drive.slope * setting;
  }
}
