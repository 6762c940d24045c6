/** Runs an audit log, or recorded frames, through a controller, with no bus and no store. */
import { isDeepStrictEqual } from 'node:util';
import { parseFrame } from '../bus/frame.js';
import { quote } from '../bus/rejects.js';
import { buildNetwork } from '../config/load-model.js';
import type { Config } from '../config/schema.js';
import type { NetworkController } from '../control/types.js';
import { InputError, type Place } from '../errors.js';
import type { Network } from '../network/model.js';
import { PointTable } from '../network/points.js';
import { type Line, recordsOf } from './audit/reader.js';
import { type CycleRecord, cycleRecord, type Decision, modelDigest, type StartRecord } from './audit/records.js';
import { StreamClock } from './clocks.js';
import { LatestValues } from './latest-values.js';
import { controllerOptionsOf } from './model.js';
import { paceOf } from './pace.js';
import { applyStep, runCycle, startController } from './steps.js';

export interface ReplayedCycle {
  readonly decision: CycleRecord;
  /** What the log has, where that is something else. */
  readonly logged?: CycleRecord;
}

export interface ReplayOptions {
  readonly config: Config;
  /** For an audit log: decide by `config`, and not by the settings that the log holds. */
  readonly isWhatIf?: boolean;
  readonly warn: (problem: string, place: Place) => void;
}

export async function* replayAudit(lines: Iterable<Line>, options: ReplayOptions): AsyncGenerator<ReplayedCycle> {
  const { warn } = options;
  const begin = beginner(options);
  let controller: NetworkController | undefined;
  let isInGap = false;
  for (const { record, place } of recordsOf(lines, (torn) => warn('this line was cut short, as by a crash', torn))) {
    if (record.type === 'start') {
      if (record.cause !== 'rotation' || !controller || isInGap) controller = await begin(record, place);
      isInGap = false;
    } else if (record.type === 'note' || isInGap) {
      isInGap ||= record.type === 'note' && record.cause === 'gap';
    } else if (!controller) {
      throw new InputError('the audit log must begin with a "start" record; give whole files', place);
    } else if (record.type !== 'cycle') {
      applyStep(controller, record);
    } else {
      const run = runCycle(controller, Date.parse(record.time), (check) => check === record.overdue_at_check);
      const decision = cycleRecord(run, record.seq);
      yield { decision, logged: isDeepStrictEqual(gistOf(decision), gistOf(record)) ? undefined : record };
    }
  }
}

/** As `vvo run --clock stream` would, if it never had to skip a frame. */
export async function* replayFrames(lines: Iterable<Line>, options: ReplayOptions): AsyncGenerator<ReplayedCycle> {
  const { config, warn } = options;
  const network = await buildNetwork(config);
  const state = { mode: config.mode, devices: {} };
  const controller = startController(network, { options: controllerOptionsOf(config), state, steps: [] });
  const latest = new LatestValues(new PointTable(network));
  const clock = new StreamClock(paceOf(config).intervalMs);
  const told = new Set<string>();
  for (const { text, place } of lines) {
    const { frame, rejects } = parseFrame(text);
    for (const { message } of rejects) warn(message, place);
    if (!frame) continue;
    for (const { point, cause } of latest.add(frame, clock.horizon())) {
      const problem = cause === 'old' ? 'values that are no newer than earlier ones' : `${quote(point)} (${cause})`;
      if (!told.has(problem)) warn(`passed over here and from now on: ${problem}`, place);
      told.add(problem);
    }
    clock.onFrame(frame.timeMs);
    if (!clock.isDue) continue;
    const timeMs = clock.startCycle();
    for (const step of latest.takeNews(timeMs)) applyStep(controller, JSON.parse(step));
    yield { decision: cycleRecord(runCycle(controller, timeMs, () => false)) };
  }
}

/** Makes a controller for each `start`. The model is read again only when its settings have changed. */
function beginner({ config, isWhatIf, warn }: ReplayOptions) {
  let built: { key: string; network: Network; sha256: string } | undefined;
  return async (start: StartRecord, place: Place): Promise<NetworkController> => {
    const modelConfig = isWhatIf ? config : { ...start.config, model: config.model };
    const key = JSON.stringify(modelConfig);
    if (built?.key !== key) {
      const network = await buildNetwork(modelConfig);
      built = { key, network, sha256: modelDigest(network) };
    }
    if (!isWhatIf && built.sha256 !== start.model_sha256) {
      warn(`the model is not the one that this log was written with (${start.config.model}, as it was then)`, place);
    }
    if (start.cause === 'rotation' || start.cause === 'gap') {
      warn("this begins in mid-run, without the controller's memory of earlier cycles, so decisions may differ", place);
    }
    return startController(built.network, isWhatIf ? { ...start, options: controllerOptionsOf(config) } : start);
  };
}

/** What must agree: all but the words. */
function gistOf({ outcome, state, mode, commands, alarms }: Decision): unknown {
  return [
    [outcome, state, mode],
    // JSON has no −0.
    commands.map(({ point, value }) => [point, value + 0]),
    alarms.map(({ code, point }) => [code, point]),
  ];
}
