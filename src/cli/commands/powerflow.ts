import type { Command } from 'commander';
import { MODEL_HELP, nameOption, withExamples } from '../flags.js';
import { EXIT, print, printJson, warn } from '../output.js';

interface Flags {
  readonly qLimits?: boolean;
  readonly name?: string;
  readonly all?: boolean;
  readonly json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('powerflow')
    .description('run one load flow, after local controls have settled')
    .argument('<model>', MODEL_HELP)
    .option('--q-limits', "let a generator's voltage go when it reaches a reactive limit")
    .addOption(nameOption())
    .option('--all', 'show every row of each table, and the branch flows')
    .option('--json', 'print the value of every point as JSON')
    .action(run);
  withExamples(command, [
    ['vvo powerflow ieee14', 'solve a built-in case'],
    ['vvo powerflow case300.m --q-limits --json', "solve your own case within its generators' limits"],
  ]);
}

async function run(modelName: string, { qLimits, name, all = false, json }: Flags): Promise<void> {
  const [{ loadModel }, { solvePowerflow }, { warnOfModel }, { powerflowText }] = await Promise.all([
    import('../../config/load-model.js'),
    import('../../library/powerflow.js'),
    import('../network-text.js'),
    import('../powerflow-text.js'),
  ]);
  const model = await loadModel(modelName, { name });
  warnOfModel(model.network);
  const { report, state } = solvePowerflow(model, { reactiveLimits: qLimits });
  if (!report.converged) process.exitCode = EXIT.noSolution;
  else if (report.hunting.length > 0) warn(`local controls did not come to rest: ${report.hunting.join(', ')}`);
  if (json) printJson(report);
  else if (!report.converged) print(`${model.network.name}: no solution: ${report.cause}`);
  else if (state) print(powerflowText(model.network, state, report, all).join('\n'));
}
