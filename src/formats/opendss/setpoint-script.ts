import { InputError } from '../../errors.js';
import type { Element, Network } from '../../network/model.js';

/** Setpoints as a script that OpenDSS runs after the model's own. `settings` has one for each device. */
export function writeSetpointScript(network: Network, settings: ArrayLike<number>): string {
  const ofElements = network.elements.flatMap((element) => {
    if (!element.drive) return [];
    const { device, offset, slope } = element.drive;
    if (element.kind === 'capacitor')
      return capacitorLines(element.name, settings[device], network.devices[device].max);
    const tap = Number((offset + slope * settings[device]).toPrecision(12));
    return [`Edit ${quoted(`Transformer.${element.name}`)} wdg=${tappedWinding(element)} tap=${tap}`];
  });
  const ofInverters = network.units.flatMap(({ name, reactiveDevice }) =>
    reactiveDevice === undefined
      ? []
      : [`Edit ${quoted(`PVSystem.${name}`)} kvar=${Number((1000 * settings[reactiveDevice]).toFixed(6))}`],
  );
  return [
    "! Setpoints from vvo. Redirect to this file after the model's own.",
    'Set Mode=Snapshot',
    '! The local controls are switched off, or they would move the devices again.',
    'Set ControlMode=Off',
    ...ofElements,
    ...ofInverters,
    'Solve',
    '',
  ].join('\n');
}

/** A CapControl opens a bank's conductors as well as its steps. */
function capacitorLines(name: string, closed: number, steps: number): string[] {
  if (!Number.isInteger(closed)) {
    throw new InputError(
      `capacitor/${name}/steps is ${closed}, and OpenDSS has whole steps only; leave out --continuous`,
    );
  }
  const states = Array.from({ length: steps }, (_, step) => Number(step < closed));
  const capacitor = quoted(`Capacitor.${name}`);
  return [`Edit ${capacitor} states=[${states.join(' ')}]`, `Close ${capacitor} term=1`];
}

/** Y₂ has entries for that winding alone. */
function tappedWinding({ ends, admittance: [, , square] }: Element): number {
  const order = ends.length * ends[0].length;
  const entry = square.im.findIndex((im, k) => im !== 0 || square.re[k] !== 0);
  return Math.floor(entry / order / ends[0].length) + 1;
}

/** In a kind of bracket that the name does not close. */
export function quoted(name: string): string {
  if (/^[\w.-]+$/.test(name)) return name;
  const [open, close] = ['""', "''", '[]', '{}', '()'].find((pair) => !name.includes(pair[1])) ?? ['', ''];
  return open + name + close;
}
