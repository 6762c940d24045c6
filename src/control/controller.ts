/** Estimate, optimise and decide for one network. It does no I/O and has no clock: time is an argument. */
import { Estimator } from '../estimation/estimator.js';
import { DEFAULT_CLOCK_SKEW_MS } from '../estimation/readings.js';
import type { Estimate, EstimateResult, FailedEstimate, StateEstimator } from '../estimation/types.js';
import type { Network } from '../network/model.js';
import { PointTable } from '../network/points.js';
import { Decider, type Decision } from './decider.js';
import { alarmOf, reportOf } from './device-reports.js';
import { powerOf, presentFigures, SavingMeter, viewOf } from './figures.js';
import { Fleet } from './fleet.js';
import { Intake } from './intake.js';
import { Interlock } from './interlock.js';
import type { ControllerOptions, ControllerStart } from './options.js';
import type { SupervisedDevice } from './supervised-device.js';
import type { Trial } from './trial.js';
import type {
  Alarm,
  AlarmCode,
  Command,
  CommandOutcome,
  ControllerView,
  ControlState,
  CycleOptions,
  CycleOutcome,
  CycleReport,
  DeviceReport,
  DurableState,
  Frame,
  FrameReceipt,
  Mode,
  NetworkController,
  OperatorAction,
  OutsideEvent,
  Status,
} from './types.js';

/** For this long after control begins, a move may still be the device's own control finishing. */
const HANDOVER_MS = 30_000;

const ESTIMATE_ALARMS: Record<Exclude<FailedEstimate['cause'], 'no-data'>, AlarmCode> = {
  'too-little-data': 'insufficient_data',
  'does-not-fit': 'poor_estimate',
  'did-not-converge': 'poor_estimate',
};

/** What a cycle found, before it is put into a report. */
type Findings = Pick<CycleReport, 'outcome'> &
  Partial<Pick<CycleReport, 'commands' | 'present' | 'after' | 'saved' | 'solve'>>;

export class Controller implements NetworkController {
  readonly #intake: Intake;
  readonly #estimator: StateEstimator;
  readonly #fleet: Fleet;
  readonly #decider: Decider;
  readonly #interlock: Interlock;
  readonly #savings = new SavingMeter();
  readonly #stopwatch: () => number;
  #mode: Mode;
  #revision = 0;
  /** The latest time given. Stored times may lie after the first. */
  #timeMs = Infinity;
  #basedOnMs?: number;
  #hasDecided = false;
  #controllingSinceMs = Infinity;
  #cycledMs = Infinity;
  /** The last cycle's findings, for as long as they stand without new data. */
  #standing?: Findings;
  #lastSolved?: { readonly estimate: Estimate; readonly trial: Trial; readonly decision?: Decision };
  #measurementAlarms: Alarm[] = [];
  #sent: SupervisedDevice[] = [];
  /** Since the last report. */
  #outcomes: CommandOutcome[] = [];
  #times = { estimateMs: 0, optimiseMs: 0 };

  /** Throws an InputError for options that do not fit the network. */
  constructor(network: Network, options: ControllerOptions = {}, start: ControllerStart = {}) {
    const { restored, stopwatch = () => 0 } = start;
    this.#mode = restored?.mode ?? options.mode ?? 'advisory';
    this.#stopwatch = stopwatch;
    this.#intake = new Intake(new PointTable(network), options.control?.staleAfterMs);
    this.#estimator = new Estimator(network, options.estimator);
    this.#fleet = new Fleet(network, options, restored?.devices ?? {}, () => this.#revision++);
    this.#decider = new Decider(network, options, this.#fleet, stopwatch);
    this.#interlock = new Interlock(options.control?.resumeAfterCycles);
  }

  get durableRevision(): number {
    return this.#revision;
  }

  durableState(): DurableState {
    return { mode: this.#mode, devices: this.#fleet.stored() };
  }

  ingest(frame: Frame, nowMs: number): FrameReceipt {
    return this.#intake.take(frame, nowMs);
  }

  act(action: OperatorAction, timeMs: number): Status {
    this.#advanceTo(timeMs);
    if (action.type === 'lock-out') this.#fleet.named(action.point).memory.set('lockedOut', action.locked || undefined);
    else if (action.mode !== this.#mode) this.#changeMode(action.mode);
    this.#standing = undefined;
    return this.status();
  }

  notify(event: OutsideEvent, timeMs: number): Status {
    this.#advanceTo(timeMs);
    if (event.type === 'fault') this.#hold(event.code, event.message);
    else if (event.type === 'cleared') this.#interlock.clear(event.code, this.#basedOnMs !== undefined);
    else for (const device of this.#sent.splice(0)) device.recall();
    return this.status();
  }

  cycle(timeMs: number, options: CycleOptions = {}): CycleReport {
    const startMs = this.#stopwatch();
    this.#advanceTo(timeMs);
    // No heartbeat goes out between cycles, so over a long pause the devices have moved by their own controls.
    if (timeMs - this.#cycledMs > (this.#intake.outageMs ?? Infinity)) this.#handOver();
    this.#cycledMs = timeMs;
    this.#sent = [];
    this.#times = { estimateMs: 0, optimiseMs: 0 };
    const findings = this.#run(timeMs, options);
    const { estimateMs, optimiseMs } = this.#times;
    return {
      timeMs,
      commands: [],
      ...findings,
      status: this.status(),
      outcomes: this.#outcomes.splice(0),
      devices: this.devices(timeMs),
      durableRevision: this.#revision,
      times: { estimateMs, optimiseMs, decideMs: this.#stopwatch() - startMs - estimateMs - optimiseMs },
    };
  }

  status(): Status {
    const state = this.#state;
    const isActive = state === 'advising' || state === 'controlling';
    const nowMs = this.#timeMs < Infinity ? this.#timeMs : undefined;
    const alarms = [
      ...this.#interlock.alarms,
      ...(isActive && this.#decider.unreachable ? [this.#decider.unreachable] : []),
      ...(nowMs === undefined ? [] : this.#fleet.devices.flatMap((device) => alarmOf(device, nowMs, isActive) ?? [])),
      ...this.#measurementAlarms,
    ];
    return { state, mode: this.#mode, basedOnMs: this.#basedOnMs, alarms };
  }

  devices(timeMs: number): DeviceReport[] {
    const advice = this.#state === 'advising' ? this.#standing?.commands : undefined;
    const advised = new Map(advice?.map(({ point, value }) => [point, value]));
    return this.#fleet.devices.map((device) => reportOf(device, timeMs, advised.get(device.device.point)));
  }

  view(): ControllerView {
    return viewOf(this.#lastSolved);
  }

  get #state(): ControlState {
    if (this.#mode === 'off') return 'off';
    if (this.#interlock.isHolding) return 'holding';
    if (!this.#hasDecided) return 'waiting';
    return this.#mode === 'automatic' ? 'controlling' : 'advising';
  }

  #run(nowMs: number, options: CycleOptions): Findings {
    const isNew = this.#intake.collect();
    const { newestMs } = this.#intake.readings;
    if (newestMs === -Infinity) return this.#idle();
    this.#basedOnMs = newestMs;
    if (nowMs - newestMs > this.#intake.staleAfterMs) {
      const [age, allowed] = [nowMs - newestMs, this.#intake.staleAfterMs].map((ms) => Math.round(ms / 100) / 10);
      const isInSeconds = Math.abs((1000 * newestMs) / nowMs - 1) < 0.01;
      const hint = isInSeconds ? '; its time seems to be in seconds since 1970, and must be in milliseconds' : '';
      return this.#hold('stale_data', `the newest frame is ${age} s old, and may be ${allowed} s${hint}`);
    }
    if (newestMs > nowMs + DEFAULT_CLOCK_SKEW_MS) {
      const aheadS = Math.round((newestMs - nowMs) / 1000);
      return this.#hold('stale_data', `the clock was set back, to ${aheadS} s before the newest frame`);
    }
    if (!isNew && this.#standing) return this.#repeat(this.#standing);
    if (!isNew && this.#interlock.isHolding) return this.#idle();

    const estimate = this.#estimate(nowMs);
    if (estimate.status === 'failed') {
      return estimate.cause === 'no-data'
        ? this.#idle()
        : this.#hold(ESTIMATE_ALARMS[estimate.cause], estimate.message);
    }
    const findings = this.#mode === 'off' ? this.#watchOnly(estimate) : this.#decide(estimate, nowMs, options);
    this.#standing = this.#interlock.isHolding ? undefined : findings;
    return findings;
  }

  #estimate(nowMs: number): EstimateResult {
    const { readings } = this.#intake;
    const startMs = this.#stopwatch();
    const result = this.#estimator.estimate(readings);
    this.#times.estimateMs = this.#stopwatch() - startMs;
    this.#measurementAlarms = result.badMeasurements.map(({ point, message }) => ({
      code: 'bad_measurement',
      point,
      message,
    }));
    const isWatched = readings.newestMs > this.#controllingSinceMs + HANDOVER_MS;
    this.#outcomes.push(
      ...this.#fleet.observe(readings, result.status === 'estimated' ? result : undefined, nowMs, isWatched),
    );
    return result;
  }

  #watchOnly(estimate: Estimate): Findings {
    const trial = this.#decider.trialOf(estimate);
    this.#lastSolved = { estimate, trial };
    this.#interlock.noteGoodCycle();
    return { outcome: 'off', present: presentFigures(estimate, trial.present, this.#decider.watch) };
  }

  #decide(estimate: Estimate, nowMs: number, options: CycleOptions): Findings {
    const isAdvice = this.#mode === 'advisory' || this.#interlock.isHolding;
    // Advice can do no harm, so it does without read-backs.
    if (this.#mode === 'advisory') this.#fleet.assumeUnreported(this.#intake.readings, estimate);
    const decision = this.#decider.decide(estimate, nowMs, options, isAdvice);
    const { trial, solves, after, moves } = decision;
    this.#times.optimiseMs = solves.elapsedMs;
    this.#lastSolved = { estimate, trial, decision };
    const figures = { present: presentFigures(estimate, trial.present, this.#decider.watch), solve: solves.figures };
    if (options.isOverdue?.()) {
      return { ...figures, ...this.#hold('cycle_overdue', 'the cycle took too long, so its answer was dropped') };
    }
    if (!after) {
      this.#hold('solve_failed', `the optimiser failed: ${solves.failure}`);
      return { ...figures, outcome: 'failed' };
    }
    this.#hasDecided = true;
    this.#interlock.noteGoodCycle();
    if (this.#interlock.isHolding) return { ...figures, outcome: 'holding' };

    const commands = moves.map(
      ({ device, value, reason }): Command => ({ point: device.device.point, value, previous: device.setting, reason }),
    );
    const decided = { ...figures, commands, after: powerOf(after) };
    if (this.#mode === 'advisory') return { ...decided, outcome: moves.length > 0 ? 'advised' : 'steady' };
    this.#send(decision, nowMs);
    return {
      ...decided,
      saved: this.#savings.read(this.#fleet, trial),
      outcome: moves.length > 0 ? 'commanded' : 'steady',
    };
  }

  #send({ moves, withdrawn }: Decision, nowMs: number): void {
    this.#controllingSinceMs = Math.min(this.#controllingSinceMs, nowMs);
    for (const { memory, isKnown, setting } of this.#fleet.devices) {
      if (isKnown && memory.stored.baseline === undefined) memory.set('baseline', setting);
    }
    for (const { device } of withdrawn) this.#outcomes.push(device.withdraw());
    for (const { device, value } of moves) {
      const { order } = device;
      if (order) this.#outcomes.push({ point: device.device.point, value, outcome: 'retried', tries: order.tries });
      device.command(value, nowMs);
      this.#sent.push(device);
    }
  }

  /** Advice stands until there is new data. Commands have gone out once. */
  #repeat({ solve: _, ...last }: Findings): Findings {
    return {
      ...last,
      outcome: this.#mode === 'off' ? 'off' : 'unchanged',
      ...(this.#mode === 'automatic' && { commands: [] }),
    };
  }

  #idle(): Findings {
    const state = this.#state;
    const outcome: CycleOutcome = state === 'off' || state === 'holding' ? state : 'waiting';
    return { outcome };
  }

  #hold(code: AlarmCode, message: string): Findings {
    this.#interlock.trip({ code, message });
    this.#endControl();
    return this.#idle();
  }

  #changeMode(mode: Mode): void {
    this.#endControl();
    for (const { memory } of this.#fleet.devices) memory.set('baseline', undefined);
    if (mode === 'off') this.#hasDecided = false;
    this.#mode = mode;
    this.#revision++;
  }

  #endControl(): void {
    this.#outcomes.push(...this.#fleet.devices.flatMap((device) => device.abandon() ?? []));
    this.#standing = undefined;
    this.#handOver();
  }

  #handOver(): void {
    this.#controllingSinceMs = Infinity;
    this.#decider.restart();
  }

  #advanceTo(timeMs: number): void {
    if (timeMs < this.#timeMs) for (const { memory, rules } of this.#fleet.devices) memory.rewindTo(timeMs, rules);
    this.#timeMs = timeMs;
  }
}
