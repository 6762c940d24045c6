import { type Command, InvalidArgumentError } from 'commander';
import { durationText, MODEL_HELP, nameOption, withExamples, withOptimisationFlags } from '../flags.js';
import { withPlantFlags } from '../simulator-flags.js';

export function register(program: Command): void {
  const command = program
    .command('study')
    .description('play a day under no control, local control and VVO, beside the bound')
    .argument('<model>', MODEL_HELP)
    .option('--html <file>', 'also write one self-contained page with plots', pageName)
    .option('--json', 'print JSON in place of the tables')
    .option('--series', "print JSON with each scenario's powers, voltages and settings over time")
    .option('--no-progress', 'show no progress on standard error')
    .addOption(nameOption())
    .option('--interval <time>', 'the time between frames, and so between cycles (default: 1min)', durationText)
    .option('--duration <time>', 'how long to play (default: 1d)', durationText)
    .action(async (model, flags) => (await import('../study.js')).study(model, flags));
  withExamples(withOptimisationFlags(withPlantFlags(command)), [
    ['vvo study feeder33 --html study.html', 'a built-in case on the built-in day'],
    ['vvo study feeder.dss --objective energy --load load.csv --solar pv.csv --day 2027-06-21', 'CVR on your own data'],
    ['vvo study feeder.dss --solar pv.csv,interval=5s,start=09:00', 'a profile that has no times'],
  ]);
}

/** So that a slip cannot write over a model or a profile. */
function pageName(text: string): string {
  if (/\.html?$/i.test(text)) return text;
  throw new InvalidArgumentError('Its name must end in .html.');
}
