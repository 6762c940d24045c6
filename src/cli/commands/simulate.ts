import { type Command, Option } from 'commander';
import { CLOCKS } from '../../config/names.js';
import { durationText, MODEL_HELP, nameOption, withExamples } from '../flags.js';
import { stopSignal } from '../signals.js';
import { positiveNumber, withPlantFlags } from '../simulator-flags.js';

export function register(program: Command): void {
  const command = program
    .command('simulate')
    .description('play a network on a bus: measurements out, setpoints in')
    .argument('<model>', MODEL_HELP)
    .option('--bus <url>', 'mqtt://, mqtts://, ws://, wss://, nats:// or tls:// (default: mqtt://127.0.0.1:1883)')
    .addOption(nameOption())
    .addOption(new Option('--clock <clock>', 'wall by default; stream runs in lock step with vvo run').choices(CLOCKS))
    .option('--interval <time>', 'the time between frames (default: 1s, or 1min on the stream clock)', durationText)
    .option('--duration <time>', "how long to run, on the frames' clock (default: for ever)", durationText)
    .option('--speed <factor>', 'how many times faster than real time the day passes', positiveNumber)
    .action(async (model, flags) => {
      const signal = stopSignal();
      await (await import('../simulate.js')).simulate(model, flags, signal);
    });
  withPlantFlags(command)
    .option('--no-local-control', 'leave the devices where they are while no heartbeat comes')
    .option('--json', 'print the true state at each frame, and each message received, as JSON Lines');
  withExamples(command, [
    ['vvo simulate ieee14 --bus mqtt://localhost --speed 60', 'a frame a second, and a day in 24 minutes'],
    ['vvo simulate ieee14 --clock stream --duration 1d', 'a day in lock step with vvo run ieee14 --clock stream'],
    ['vvo simulate ieee14 --fault stuck:tap/8 --fault silence,after=2min,for=5min', 'see how the controller copes'],
  ]);
}
