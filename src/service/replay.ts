/** Runs an audit log, or recorded frames, through a controller, with no bus and no store. */
import { isDeepStrictEqual } from 'node:util';
import { parseFrame } from '../bus/frame.js';
import { quote } from '../bus/rejects.js';
import { buildNetwork } from '../config/load-model.js';
import type { Config } from '../config/schema.js';
import type { NetworkController } from '../control/types.js';
import { InputError, messageOf, type Place } from '../errors.js';
import type { Network } from '../network/model.js';
import { PointTable } from '../network/points.js';
import { type Line, recordsOf } from './audit/reader.js';
import {
  type AuditRecord,
  type CycleRecord,
  cycleRecord,
  type Decision,
  modelDigest,
  type StartRecord,
} from './audit/records.js';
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
  const player = new AuditPlayer(options);
  const onTorn = (place: Place): void => options.warn('this line was cut short, as by a crash', place);
  for (const { record, place } of recordsOf(lines, onTorn)) {
    const cycle = await player.play(record, place).catch((error) => {
      throw error instanceof InputError && error.place ? error : new InputError(messageOf(error), place);
    });
    if (cycle) yield cycle;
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

class AuditPlayer {
  readonly #options: ReplayOptions;
  #controller: NetworkController | undefined;
  #isInGap = false;
  /** The model is read again only when its settings have changed. */
  #model: { key: string; network: Network; sha256: string } | undefined;

  constructor(options: ReplayOptions) {
    this.#options = options;
  }

  async play(record: AuditRecord, place: Place): Promise<ReplayedCycle | undefined> {
    const controller = this.#controller;
    if (record.type === 'start') {
      if (record.cause !== 'rotation' || !controller || this.#isInGap) await this.#start(record, place);
      return undefined;
    }
    if (record.type === 'note' && record.cause === 'gap') this.#isInGap = true;
    if (record.type === 'note' || this.#isInGap) return undefined;
    if (!controller) throw new InputError('the audit log must begin with a "start" record; give whole files');
    if (record.type !== 'cycle') return void applyStep(controller, record);
    const run = runCycle(controller, Date.parse(record.time), (check) => check === record.overdue_at_check);
    const decision = cycleRecord(run, record.seq);
    return { decision, logged: isDeepStrictEqual(gistOf(decision), gistOf(record)) ? undefined : record };
  }

  async #start(start: StartRecord, place: Place): Promise<void> {
    const { config, isWhatIf, warn } = this.#options;
    const modelConfig = isWhatIf ? config : { ...start.config, model: config.model };
    const key = JSON.stringify(modelConfig);
    if (this.#model?.key !== key) {
      const network = await buildNetwork(modelConfig);
      this.#model = { key, network, sha256: modelDigest(network) };
    }
    if (!isWhatIf && this.#model.sha256 !== start.model_sha256) {
      warn(`the model is not the one that this log was written with (${start.config.model}, as it was then)`, place);
    }
    if (start.cause === 'rotation' || start.cause === 'gap') {
      warn("this begins in mid-run, without the controller's memory of earlier cycles, so decisions may differ", place);
    }
    const options = isWhatIf ? controllerOptionsOf(config) : start.options;
    this.#controller = startController(this.#model.network, { ...start, options });
    this.#isInGap = false;
  }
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
