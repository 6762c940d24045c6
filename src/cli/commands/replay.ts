import { type Command, Option } from 'commander';
import { MODES } from '../../config/names.js';
import { describePlace, InputError } from '../../errors.js';
import type { CycleRecord } from '../../service/audit/records.js';
import type { ReplayedCycle, ReplayOptions } from '../../service/replay.js';
import {
  durationText,
  MODEL_HELP,
  nameOption,
  type OptimisationFlags,
  optimisationOverrides,
  withExamples,
  withOptimisationFlags,
} from '../flags.js';
import { counted, EXIT, print, printJson, warn } from '../output.js';

interface Flags extends OptimisationFlags {
  readonly name?: string;
  readonly mode?: (typeof MODES)[number];
  readonly interval?: string;
  readonly whatIf?: boolean;
  readonly json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('replay')
    .description('run an audit log, or recorded frames, through the controller offline')
    .argument('<model>', MODEL_HELP)
    .argument('<log...>', 'a state directory, audit files in their order, or JSON Lines files of frames')
    .addOption(nameOption())
    .option('--what-if', "for an audit log: decide by the model's settings and these flags, not by the log's")
    .addOption(new Option('--mode <mode>', 'for frames; advisory by default').choices(MODES))
    .option('--interval <time>', 'for frames: the shortest time between two cycles (default: 1s)', durationText)
    .option('--json', 'print each cycle as a line of JSON')
    .action(run);
  withExamples(withOptimisationFlags(command), [
    ['vvo replay feeder.yaml /var/lib/vvo', 'check that the logged decisions come out again'],
    ['vvo replay feeder.yaml /var/lib/vvo --what-if --vmax 1.04', 'see what a lower limit would have changed'],
    ['vvo replay ieee14 frames.jsonl --json', 'get the advice for recorded frames'],
  ]);
}

async function run(model: string, paths: string[], flags: Flags): Promise<void> {
  const [{ loadConfig }, { filesAt, isAuditLine, linesOf }, { replayAudit, replayFrames }] = await Promise.all([
    import('../../config/load-config.js'),
    import('../../service/audit/reader.js'),
    import('../../service/replay.js'),
  ]);
  const { name, mode, interval, whatIf, json } = flags;
  const config = loadConfig(model, { ...optimisationOverrides(flags), name, mode, service: { interval } });
  const files = (await Promise.all(paths.map((path) => filesAt(path, config.name)))).flat();
  const rest = linesOf(files);
  const first = rest.next().value;
  if (!first) throw new InputError('is empty', { file: files[0] });
  const isAudit = isAuditLine(first);
  if (isAudit) refuseIdleFlags(flags);
  const options: ReplayOptions = {
    config,
    isWhatIf: whatIf,
    warn: (problem, place) => warn(`${describePlace(place)}: ${problem}`),
  };
  const lines = (function* () {
    yield first;
    yield* rest;
  })();

  const total = { cycles: 0, commands: 0, differing: 0 };
  let state: string | undefined;
  for await (const cycle of (isAudit ? replayAudit : replayFrames)(lines, options)) {
    const { decision, logged } = cycle;
    total.cycles++;
    total.commands += decision.commands.length;
    if (logged) total.differing++;
    if (json) printJson({ ...decision, same: isAudit ? !logged : undefined, logged });
    else if (logged || decision.commands.length > 0 || decision.state !== state) print(...linesFor(cycle));
    state = decision.state;
  }
  if (!isAudit && total.cycles === 0)
    throw new InputError('holds no frame that can be read: each line must be one measurements message', {
      file: files[0],
    });
  if (total.differing > 0 && !whatIf) process.exitCode = EXIT.noSolution;
  if (json) return;
  const verdict = total.differing === 0 ? 'The same decisions as the log.' : `${total.differing} differ from the log.`;
  print(
    '',
    `${counted(total.cycles, 'cycle')}, ${counted(total.commands, 'command')}. ${isAudit ? verdict : ''}`.trim(),
  );
}

function refuseIdleFlags({ mode, interval, whatIf, vmin, vmax, controls, objective, method, ratings }: Flags): void {
  if (mode ?? interval)
    throw new InputError('an audit log holds its own mode and cycles; leave out --mode and --interval');
  if (!whatIf && (!ratings || (vmin ?? vmax ?? controls ?? objective ?? method) !== undefined)) {
    throw new InputError('an audit log holds its own settings; add --what-if to decide by these flags instead');
  }
}

function linesFor({ decision, logged }: ReplayedCycle): string[] {
  const describe = (head: string, { state, alarms, commands }: CycleRecord): string[] => [
    [head, state, ...new Set(alarms.map(({ code }) => code))].join('  '),
    ...commands.map(({ point, previous, value, reason }) => `  ${point}  ${previous} → ${value}  ${reason}`),
  ];
  return [...describe(decision.time, decision), ...(logged ? describe('  DIFFERS; the log has:', logged) : [])];
}
