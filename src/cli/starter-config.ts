/** The commented configuration that `vvo init` writes. */
import { pathToFileURL } from 'node:url';
import { deviceName } from '../config/apply/devices.js';
import type { LoadedModel } from '../config/load-model.js';
import { CONFIG_VERSION } from '../config/names.js';
import { type Device, isStepped, type Network } from '../network/model.js';
import { packagePath } from '../package-path.js';
import { contentsOf, figure } from './network-text.js';
import { printable } from './output.js';

/** `modelPath` is the model as the file is to name it. */
export function starterConfig({ network, config }: LoadedModel, modelPath: string): string {
  const load = network.units.find(({ kind, ports }) => kind === 'load' && network.ports[ports[0]]?.p > 0);
  const bus = scalar(network.buses[network.nodes[network.ports[load?.ports[0] ?? -1]?.from ?? 0]?.bus ?? 0].name);
  const hasOwnLoadModels = network.kind === 'three-phase';
  return `# yaml-language-server: $schema=${pathToFileURL(packagePath('dist', 'config.schema.json'))}
## ${contentsOf(network)}.
## A line with one # is an example: remove the # to use it. Check your changes with "vvo check".
version: ${CONFIG_VERSION}

## The network's name in topics and metrics: measurements arrive on vvo/${config.name}/measurements.
name: ${scalar(config.name)}
model: ${scalar(modelPath)}

## advisory publishes advice only, automatic sends setpoints, and off does neither.
mode: advisory

bus:
  url: mqtt://127.0.0.1:1883

## energy minimises the power drawn (CVR), and suits a feeder. losses tends to push voltages up, and suits
## transmission. voltage flattens the profile.
objective: ${isFeeder(network) ? 'energy' : 'losses'}

## ${bandText(network)}
limits:
#   vmin_pu: 0.95
#   vmax_pu: 1.05
#   ratings: false
#   buses:
#     ${bus}: { vmin_pu: 0.97 }

## The devices, as they are now. "controlled: false" leaves one alone, and "gang: false" parts parallel taps.
${hasOwnLoadModels ? '' : '## A MATPOWER file does not describe its switching: check step_percent for taps, and steps for capacitors.\n'}devices:
${network.devices.map(deviceLine).join('')}
## How loads follow their voltage, as shares of constant impedance, current and power.
## ${hasOwnLoadModels ? "These replace the script's load models." : 'Without them loads are of constant power, and energy saves no more than losses does.'}
loads:
#   "*": { zip: { z: 0.4, i: 0.3, p: 0.3 } }

## Equipment that the model does not have.
add:
#   capacitors:
#     - { bus: ${bus}, name: new_bank, steps: 2, step_mvar: 0.3 }
#   reactive_sources:
#     - { bus: ${bus}, name: new_statcom, qmin_mvar: -0.5, qmax_mvar: 0.5 }
`;
}

/** Three-phase, or radial: with no more closed branches than a tree has. */
function isFeeder({ kind, elements, buses, regulatedNodes }: Network): boolean {
  const closed = elements.filter((element) => element.kind === 'branch' && element.inService);
  const isSourceFed = regulatedNodes.length <= Math.max(1, buses.length / 5);
  return kind === 'three-phase' || (closed.length < buses.length && isSourceFed);
}

function bandText({ voltageLimits, kind }: Network): string {
  const bands = new Set(
    voltageLimits.filter(({ service }) => service).map(({ min, max }) => `${figure(min)} to ${figure(max)}`),
  );
  const where = kind === 'balanced' ? 'buses' : "loads' terminals";
  const listed = [...bands].slice(0, 3).join(', or ') + (bands.size > 3 ? ', and so on,' : '');
  return bands.size === 0
    ? 'Voltage limits and ratings.'
    : `Unless you set them, the limits at the ${where} are ${listed} pu.`;
}

/** As an example only, since a line in force would override a pattern such as "tap/*" that the user adds. */
function deviceLine(device: Device): string {
  const { point, controlled, initial, gang } = device;
  const [min, max] = isStepped(device) ? [Math.ceil(device.min), Math.floor(device.max)] : [device.min, device.max];
  const bounds = Object.entries({ min, max }).filter(([, bound]) => Number.isFinite(bound));
  const keys = [`controlled: ${controlled}`, ...bounds.map(([key, bound]) => `${key}: ${figure(bound)}`)];
  const note = `${point.split('/').at(-1)} is ${figure(initial)}${gang ? `, ganged as ${gang.id}` : ''}`;
  return `#   ${scalar(deviceName(device))}: { ${keys.join(', ')} } ## ${printable(note).replace(/\s/g, ' ')}\n`;
}

/** Quoted, unless YAML is sure to read it as this text. */
function scalar(text: string): string {
  const isPlain = /^(\.\.\/)*[a-z_/][\w./-]*$/i.test(text) && !/^(true|false|null)$/i.test(text);
  return isPlain ? text : printable(JSON.stringify(text));
}
