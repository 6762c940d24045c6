import type { Command } from 'commander';
import { MODEL_HELP, nameOption, withExamples } from '../flags.js';
import { counted, EXIT, print, printJson, warn } from '../output.js';

interface Flags {
  readonly name?: string;
  readonly brief?: boolean;
  readonly json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('check')
    .description('validate a configuration and its model, and list the points')
    .argument('<model>', MODEL_HELP)
    .addOption(nameOption())
    .option('--brief', 'leave out the list of points')
    .option('--json', 'print JSON, on one line for each network')
    .action(run);
  withExamples(command, [
    ['vvo check north.yaml --brief', 'report every problem at once'],
    ['vvo check ieee14', 'list the points that a gateway may send'],
  ]);
}

async function run(model: string, { name, brief = false, json }: Flags): Promise<void> {
  const [{ checkedNetworks }, { checkReport }] = await Promise.all([
    import('../checks.js'),
    import('../check-report.js'),
  ]);
  const networks = await checkedNetworks(model, name);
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
