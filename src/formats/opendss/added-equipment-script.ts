import { driveAt, portPower } from '../../network/flows.js';
import type { Network } from '../../network/model.js';
import type { OperatingPoint } from '../../network/operating-point.js';
import { quoted } from './setpoint-script.js';

/** Defines what a configuration added to `script` to make `network`, phase by phase and at its setpoints. */
export function writeAddedEquipment(script: Network, network: Network, state: OperatingPoint): string {
  const kilo = (pu: number): number => Number((1000 * pu * network.baseMva).toFixed(6));
  const definition = (kind: string, name: string, node: number): string => {
    const { bus, conductor } = network.nodes[node];
    const terminal = quoted(`${network.buses[bus].name}.${conductor}`);
    const element = quoted(`${kind}.vvo_${name.replaceAll('.', '_')}_${conductor}`);
    return `New ${element} phases=1 bus1=${terminal} kv=${network.buses[bus].baseKv}`;
  };
  const banks = network.elements.slice(script.elements.length).flatMap(({ name, ends, admittance, drive }) => {
    const kvar = drive ? kilo(driveAt(drive, state.conditions.settings[drive.device]) * admittance[1].im[0]) : 0;
    const kind = kvar > 0 ? 'Capacitor' : 'Reactor';
    return kvar === 0 ? [] : ends[0].map((node) => `${definition(kind, name, node)} kvar=${Math.abs(kvar)}`);
  });
  const sources = network.units.slice(script.units.length).flatMap(({ kind, name, ports }) =>
    ports.map((port) => {
      const { p, q } = portPower(network, state, port);
      const head = definition('Load', `${kind}_${name}`, network.ports[port].from);
      return `${head} model=1 status=fixed vminpu=0.5 vmaxpu=2 kw=${kilo(p)} kvar=${kilo(q)}`;
    }),
  );
  const lines = [...banks, ...sources];
  return lines.length > 0
    ? `! Equipment that the configuration adds. A source is a negative load.\n${lines.join('\n')}\n`
    : '';
}
