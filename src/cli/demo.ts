/** A broker, a simulator for each network and the service, in one process. They meet only on the bus. */
import { type Logger, pino } from 'pino';
import { type Simulator, type SimulatorOptions, startSimulator } from '../../simulators/run.js';
import { simulatorSettings } from '../../simulators/settings.js';
import { type EmbeddedBroker, startEmbeddedBroker } from '../bus/embedded-broker.js';
import { loadConfig, loadConfigs } from '../config/load-config.js';
import { buildNetwork } from '../config/load-model.js';
import type { Config } from '../config/schema.js';
import { InputError, messageOf } from '../errors.js';
import type { Network } from '../network/model.js';
import { makeToken } from '../service/http/options.js';
import { runService } from '../service/service.js';
import type { DemoFlags } from './commands/demo.js';
import { DemoNarrator } from './demo-text.js';
import { print, warn } from './output.js';

const USUAL_SPEED = 60;
/** The sun is up, and noon is two minutes away. */
const USUAL_START = '10:00';
const DAY_MS = 86_400_000;

interface Case {
  readonly network: Network;
  readonly config: Config;
}

export async function runDemo(models: readonly string[], flags: DemoFlags, interrupt: AbortSignal): Promise<void> {
  const broker = await startBroker(flags.brokerPort);
  const simulators: Simulator[] = [];
  const end = new AbortController();
  try {
    const cases = await Promise.all(demoConfigs(models, flags, broker.url).map(caseOf));
    const configs = cases.map(({ config }) => config);
    const nameWidth = Math.max(...configs.map(({ name }) => name.length));
    const plants = cases.map((each) => plantOf(each, nameWidth));
    await runService({
      configs,
      log: terminalLog(),
      signal: AbortSignal.any([interrupt, end.signal]),
      defaultToken: makeToken(),
      onServing: ({ consoleLink, url }) => {
        print(...greeting(configs, consoleLink, url, broker.url));
        simulators.push(...plants.map(startSimulator));
        void Promise.allSettled(simulators.map(({ done }) => done)).then(() => end.abort());
      },
    });
  } finally {
    await Promise.all(simulators.map((simulator) => simulator.stop())).finally(() => broker.close());
  }
}

async function startBroker(port: number): Promise<EmbeddedBroker> {
  try {
    return await startEmbeddedBroker({ port });
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code === 'EADDRINUSE' ? 'the port is taken' : messageOf(error);
    throw new InputError(`the broker cannot listen on 127.0.0.1:${port}: ${cause}. Choose another with --broker-port`);
  }
}

/** Whatever a configuration says of a real plant's bus, cluster or state is left out: the demo must not reach them. */
function demoConfigs(
  models: readonly string[],
  { http, speed, duration, fault: faults }: DemoFlags,
  url: string,
): Config[] {
  const { bus, tags, sparkplug } = loadConfig('ieee30', { bus: { url } });
  const given = models.flatMap((model) =>
    loadConfigs(model, { http: { listen: http }, simulator: { speed, duration, faults } }),
  );
  const twice = given.find(({ name }, index) => given.findIndex((other) => other.name === name) < index);
  if (twice) throw new InputError(`two networks are named "${twice.name}"`);
  return given.map(({ service, simulator, ...config }) => ({
    ...config,
    ...{ bus, tags, sparkplug, cluster: undefined, state_directory: undefined },
    mode: 'automatic',
    service: { ...service, clock: 'stream', interval: '1ms' },
    simulator: { speed: USUAL_SPEED, time_of_day: USUAL_START, ...simulator },
  }));
}

/** A feeder is run for energy, as `vvo init` would have it. */
async function caseOf(config: Config): Promise<Case> {
  const network = await buildNetwork(config);
  const objective = config.objective ?? (network.kind === 'three-phase' ? 'energy' : 'losses');
  return { network, config: { ...config, objective } };
}

function plantOf({ network, config }: Case, nameWidth: number): SimulatorOptions {
  const { plant, warnings, notes: _notes, ...pace } = simulatorSettings(network, config, 'stream');
  for (const warning of warnings) warn(warning);
  // Frames carry the simulated time of day, on today's date.
  const startMs = Date.now() - (Date.now() % DAY_MS) + ((plant.shapeStartMs ?? 0) % DAY_MS);
  const narrator = new DemoNarrator(network, nameWidth, config.objective === 'energy');
  return {
    ...pace,
    network,
    bus: { url: config.bus.url },
    plant: { ...plant, startMs },
    baseline: true,
    onFrame: (frame) => narrator.onFrame(frame),
    onEvent: (event) => event.type === 'setpoints' && narrator.onSetpoints(event.message),
  };
}

function greeting(configs: readonly Config[], consoleLink: string, http: string, broker: string): string[] {
  const names = configs.map(({ name }) => name).join(' and ');
  return [
    `Simulating ${names} at ${configs[0].simulator.speed} times real time, under automatic control. Ctrl-C stops.`,
    ...configs
      .filter(({ objective }) => objective === 'energy')
      .map(
        ({ name }) => `${name} is run for the least demand (conservation voltage reduction), which can raise losses.`,
      ),
    '',
    `  Console  ${consoleLink}`,
    `  Metrics  ${http}/metrics`,
    `  Broker   ${broker}, topics vvo/#`,
    '',
  ];
}

/** Alarms and errors, as plain lines among the demo's own. */
function terminalLog(): Logger {
  const write = (line: string): void => {
    const { network, cause, msg } = JSON.parse(line);
    // In lock step, a frame is sent again until it is answered.
    if (cause !== 'old') warn(network ? `${network}: ${msg}` : msg);
  };
  return pino({ level: 'warn' }, { write });
}
