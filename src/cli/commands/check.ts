import { type Command, Option } from 'commander';
import { durationText, MODEL_HELP, nameOption, withExamples } from '../flags.js';
import { counted, EXIT, print, printJson, warn } from '../output.js';

interface Flags {
  readonly name?: string;
  readonly listen?: string;
  readonly bus?: string;
  readonly topics?: string;
  readonly brief?: boolean;
  readonly json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('check')
    .description('validate a configuration and its model, and list the points')
    .argument('<model>', MODEL_HELP)
    .addOption(nameOption())
    .addOption(
      new Option('--listen [duration]', 'show which points the live bus carries, and which look wrong')
        .preset('10s')
        .argParser(durationText),
    )
    .option('--bus <url>', "the broker (default: the configuration's)")
    .option('--topics <filter>', 'with --listen, also name the unmapped topics that match this, such as "plant/#"')
    .option('--brief', 'leave out the list of points')
    .option('--json', 'print JSON, on one line for each network')
    .action(run);
  withExamples(command, [
    ['vvo check north.yaml --brief', 'report every problem at once'],
    ['vvo check ieee14', 'list the points that a gateway may send'],
    ['vvo check north.yaml --listen 1min', 'see which points arrive, are missing, or are in the wrong unit'],
  ]);
}

async function run(model: string, flags: Flags): Promise<void> {
  const { name, bus, listen, brief = false, json } = flags;
  const [{ checkedNetworks }, { checkReport }] = await Promise.all([
    import('../checks.js'),
    import('../check-report.js'),
  ]);
  const networks = await checkedNetworks(model, { name, bus: { url: bus } });
  if (listen) return (await import('../listen/listen.js')).listen(networks, { ...flags, listen });
  for (const checked of networks) {
    const report = checkReport(checked, brief);
    if (!report.converged) process.exitCode = EXIT.noSolution;
    if (json) printJson(report.json);
    else print(report.lines.join('\n'));
  }
  const warnings = networks.flatMap(({ network }) => network.warnings);
  for (const warning of warnings) warn(warning);
  const remark = warnings.length > 0 ? `, with ${counted(warnings.length, 'warning')}` : '';
  if (!json && process.exitCode !== EXIT.noSolution) print('', `${model} is valid${remark}.`);
}
