import type { Command } from 'commander';
import type { Session, Solution } from '../../library/session.js';
import {
  MODEL_HELP,
  nameOption,
  type OptimisationFlags,
  optimisationOverrides,
  withExamples,
  withOptimisationFlags,
} from '../flags.js';
import { EXIT, print, printJson, warn } from '../output.js';

interface Flags extends OptimisationFlags {
  readonly continuous?: boolean;
  readonly frames?: string;
  readonly cold?: boolean;
  readonly trace?: boolean;
  readonly out?: string;
  readonly name?: string;
  readonly all?: boolean;
  readonly json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('solve')
    .description('find the best setpoints once, or for each frame of a file')
    .argument('<model>', MODEL_HELP);
  withOptimisationFlags(command)
    .option('--continuous', 'let tap positions and capacitor steps be fractions')
    .option('--frames <file>', 'solve for each frame of a JSON Lines file, or of standard input for -')
    .option('--cold', 'with --frames: no warm start')
    .option('--trace', "show each iteration's losses, slack power, reactive power, μ and residuals")
    .option('--out <file>', 'write the setpoints as a MATPOWER case (.m) or an OpenDSS script to redirect (.dss)')
    .addOption(nameOption())
    .option('--all', "show every row of each table; with --frames and --json, every point's value")
    .option('--json', 'print JSON, on one line for each frame')
    .action(run);
  withExamples(command, [
    ['vvo solve ieee14 --vmin 0.95 --vmax 1.1', 'least losses within a voltage band'],
    ['vvo solve feeder.dss --objective energy --out setpoints.dss', 'CVR, with a script to check in OpenDSS'],
    ['vvo solve ieee30 --method paper --continuous --trace', "follow the paper's method, iteration by iteration"],
    ['vvo solve ieee118 --frames day.jsonl --json', 'one warm-started solve for each frame'],
  ]);
}

async function run(modelName: string, flags: Flags): Promise<void> {
  const [{ loadModel }, { Session }, { warnOfModel }] = await Promise.all([
    import('../../config/load-model.js'),
    import('../../library/session.js'),
    import('../network-text.js'),
  ]);
  const model = await loadModel(modelName, { ...optimisationOverrides(flags), name: flags.name });
  warnOfModel(model.network);
  const write =
    flags.out === undefined
      ? undefined
      : (await import('../solve-out.js')).solutionWriter(model, flags.out, flags.frames !== undefined);
  const session = new Session(model);
  const last = await (flags.frames === undefined
    ? solveOnce(session, flags)
    : solveFrames(session, flags.frames, flags));
  if (!write) return;
  if (!last?.after) return warn(`there are no setpoints, so ${flags.out} is not written`);
  write(last.after);
  if (!flags.json) print('', `Wrote ${flags.out}.`);
}

async function solveOnce(session: Session, { continuous, trace, json, all = false }: Flags): Promise<Solution> {
  const solution = session.solve({}, { continuous, trace, allValues: json });
  if (solution.report.status !== 'optimal') process.exitCode = EXIT.noSolution;
  if (json) printJson(solution.report);
  else {
    const { solveText } = await import('../solve-text.js');
    print(solveText(session.present.network, session.options, solution, all).join('\n'));
  }
  return solution;
}

async function solveFrames(session: Session, file: string, flags: Flags): Promise<Solution | undefined> {
  const [{ framesOf }, { FRAME_HEADER, frameLine, traceText }] = await Promise.all([
    import('../frames.js'),
    import('../solve-text.js'),
  ]);
  const { continuous, cold, trace, json, all } = flags;
  let solution: Solution | undefined;
  let count = 0;
  for (const values of framesOf(file, session.present)) {
    solution = session.solve(values, { continuous, cold, trace, allValues: json && all });
    const { report } = solution;
    if (report.status !== 'optimal') process.exitCode = EXIT.noSolution;
    if (json) printJson(report);
    else print(...traceText(report), ...(count++ === 0 || trace ? [FRAME_HEADER] : []), frameLine(count, report));
  }
  return solution;
}
