import type { Command } from 'commander';
import type { FaultEntry } from '../../config/sections/simulator.js';
import { durationText, integerIn, MODEL_HELP, numberIn, withExamples } from '../flags.js';
import { stopSignal } from '../signals.js';
import { faultOption } from '../simulator-flags.js';

const DEMO_MODELS = ['ieee30', 'solar-feeder'];

export interface DemoFlags {
  readonly http?: string;
  readonly brokerPort: number;
  readonly speed?: number;
  readonly duration?: string;
  readonly fault?: FaultEntry[];
}

export function register(program: Command): void {
  const command = program
    .command('demo')
    .description('run a broker, simulated networks and the controller together')
    .argument('[model...]', `${MODEL_HELP} (default: ${DEMO_MODELS.join(' and ')})`)
    .option('--http <host:port>', 'where the console and metrics are (default: 127.0.0.1:9464)')
    .option('--broker-port <port>', "the MQTT broker's port on loopback; 0 takes a free one", integerIn(0, 65_535), 0)
    .option('--speed <factor>', 'how many times faster than real time the day passes (default: 60)', numberIn(0.01))
    .option('--duration <time>', 'stop after this much simulated time (default: run until Ctrl-C)', durationText)
    .addOption(faultOption())
    .action(run);
  withExamples(command, [
    ['vvo demo', 'watch a transmission system and a solar feeder, a minute each second'],
    ['vvo demo feeder.dss --speed 600 --duration 24h', 'watch a day of your own feeder'],
    ['vvo demo ieee30 --fault stuck:tap/11', 'see a device fail to answer'],
  ]);
}

async function run(models: string[], flags: DemoFlags): Promise<void> {
  const signal = stopSignal();
  const { runDemo } = await import('../demo.js');
  await runDemo(models.length > 0 ? models : DEMO_MODELS, flags, signal);
}
