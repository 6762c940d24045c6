/** What `vvo simulate` does. */
import { type Simulator, type SimulatorOptions, startSimulator } from '../../simulators/run.js';
import { simulatorSettings } from '../../simulators/settings.js';
import { busAddressOf } from '../bus/address.js';
import { describeUrl } from '../bus/url.js';
import { loadConfigs } from '../config/load-config.js';
import { buildNetwork } from '../config/load-model.js';
import type { Config } from '../config/schema.js';
import { warnOfModel } from './network-text.js';
import { print, warn } from './output.js';
import { type PlantFlags, plantOverrides, withProfiles } from './simulator-flags.js';
import { jsonLog, textLog } from './simulator-log.js';

interface Flags extends PlantFlags {
  readonly name?: string;
  readonly bus?: string;
  readonly clock?: Config['service']['clock'];
  readonly speed?: number;
  readonly localControl: boolean;
  readonly json?: boolean;
}

/** Plays every network of the model, until their durations are over or `signal` aborts. */
export async function simulate(model: string, flags: Flags, signal: AbortSignal): Promise<void> {
  const { name, bus, clock, speed, localControl } = flags;
  const simulator = { ...plantOverrides(flags), speed, local_control: localControl ? undefined : false };
  const configs = loadConfigs(model, { name, bus: { url: bus }, service: { clock }, simulator });
  const plans: SimulatorOptions[] = [];
  for (const config of configs) plans.push(await planOf(withProfiles(config, flags), flags.json === true));

  const running: Simulator[] = [];
  const stopAll = (): Promise<unknown> => Promise.allSettled(running.map((one) => one.stop()));
  signal.addEventListener('abort', stopAll);
  try {
    for (const plan of signal.aborted ? [] : plans) running.push(startSimulator(plan));
    await Promise.all(running.map(({ done }) => done));
  } finally {
    await stopAll();
  }
}

async function planOf(config: Config, json: boolean): Promise<SimulatorOptions> {
  const bus = busAddressOf(config.bus);
  const network = await buildNetwork(config);
  const { notes, warnings, ...settings } = simulatorSettings(network, config, config.service.clock);
  warnOfModel(network);
  for (const warning of warnings) warn(warning);
  if (config.sparkplug.nodes.length > 0) warn('the simulator sends plain frames, and is no Sparkplug edge node');
  if (!json) print(...[`simulating on ${describeUrl(bus.url)}`, ...notes].map((line) => `${network.name}  ${line}`));
  return { ...settings, ...(json ? jsonLog : textLog)(network), network, bus };
}
