import { type Command, Option } from 'commander';
import { CLOCKS, LOG_LEVELS, MODES } from '../../config/names.js';
import {
  durationText,
  integerIn,
  MODEL_HELP,
  nameOption,
  type OptimisationFlags,
  optimisationOverrides,
  withExamples,
  withOptimisationFlags,
} from '../flags.js';
import { stopSignal } from '../signals.js';

interface Flags extends OptimisationFlags {
  readonly name?: string;
  readonly bus?: string;
  readonly mode?: (typeof MODES)[number];
  readonly interval?: string;
  readonly clock?: (typeof CLOCKS)[number];
  readonly http?: string;
  readonly state?: string;
  readonly workers?: number;
  readonly logLevel?: (typeof LOG_LEVELS)[number];
}

export function register(program: Command): void {
  const command = program
    .command('run')
    .description('run the service: measurements in, setpoints or advice out')
    .argument('<model>', MODEL_HELP)
    .option('--bus <url>', 'mqtt://, mqtts://, ws://, wss://, nats:// or tls:// (default: mqtt://127.0.0.1:1883)')
    .addOption(nameOption())
    .addOption(new Option('--mode <mode>', 'advisory by default; only automatic sends commands').choices(MODES))
    .option('--interval <time>', 'the shortest time between two cycles (default: 1s)', durationText)
    .addOption(new Option('--clock <clock>', 'wall by default; stream takes the time from the frames').choices(CLOCKS))
    .option('--http <host:port>', 'where metrics, health checks and the console are (default: 127.0.0.1:9464)')
    .option('--state <dir>', 'where state and the audit log are kept (default: a restart forgets the state)')
    .option('--workers <count>', 'threads that the networks share (default: one a core, at least 4)', integerIn(1, 256))
    .addOption(new Option('--log-level <level>', 'info by default; debug adds a line a cycle').choices(LOG_LEVELS))
    .action(run);
  withExamples(withOptimisationFlags(command), [
    ['vvo run feeder.yaml --bus mqtt://localhost', 'give advice on live measurements'],
    ['vvo run feeder.yaml --mode automatic --state /var/lib/vvo', 'close the loop'],
    ['vvo run ieee14 --mode automatic --clock stream', 'control a simulator in lock step'],
  ]);
}

async function run(model: string, flags: Flags): Promise<void> {
  const signal = stopSignal();
  const [{ loadConfigs }, { openLog }, { runService }] = await Promise.all([
    import('../../config/load-config.js'),
    import('../../service/log.js'),
    import('../../service/service.js'),
  ]);
  const { name, bus, mode, interval, clock, http, state, workers, logLevel } = flags;
  const configs = loadConfigs(model, {
    ...optimisationOverrides(flags),
    name,
    mode,
    bus: { url: bus },
    service: { interval, clock },
    http: { listen: http },
    state_directory: state,
    workers,
    log_level: logLevel,
  });
  const [{ log_level, state_directory, cluster }] = configs;
  const log = openLog(log_level);
  if (!state_directory && !cluster && configs.some((config) => config.mode === 'automatic')) {
    log.warn('without --state, a restart forgets the mode, lock-outs, budgets and timers, and no audit log is kept');
  }
  await runService({ configs, log, signal, isModeExplicit: mode !== undefined });
  log.info('stopped');
}
