/**
 * Puts a plant on a bus, on one of two clocks.
 *
 * On the wall clock, frames carry the real time, and so do travel times, delays, faults and the heartbeat: they stay
 * consistent with a controller on its own wall clock, and a speed-up hurries the load shapes alone. In lock step,
 * everything is in simulated time, which moves on only when the controller has answered.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { filter, firstValueFrom, fromEvent, merge } from 'rxjs';
import type { BusAddress, BusEvent } from '../src/bus/bus.js';
import type { SetpointsMessage } from '../src/bus/messages.js';
import { openPlantLink, type PlantLink } from '../src/bus/plant-link.js';
import { formatTime, parseTime } from '../src/bus/time.js';
import type { Network } from '../src/network/model.js';
import type { OperatingPoint } from '../src/network/operating-point.js';
import { LockStep } from './lock-step.js';
import { Plant } from './plant.js';
import type { PlantOptions, Receipt } from './types.js';

const PATIENCE_MS = 10_000;
/** Keeps frames that nobody will answer from flooding the bus. */
const UNANSWERED_PAUSE_MS = 20;
const LINK_FAULTS = ['silence', 'old_frames', 'repeated_frames', 'future_frames', 'malformed_frames'] as const;

export interface FrameReport {
  readonly timeMs: number;
  /** Hours into the load shapes. */
  readonly shapeHour: number;
  /** The true state; undefined past collapse. */
  readonly state?: OperatingPoint;
  /** With `baseline`: the same loads and faults, with every device where the model has it. */
  readonly uncontrolled?: OperatingPoint;
  readonly uncontrolledLossesMw?: number;
  /** False while the devices are under local control. */
  readonly hasHeartbeat: boolean;
}

export type SimulatorEvent =
  | BusEvent
  | { readonly type: 'setpoints'; readonly message: SetpointsMessage; readonly receipt: Receipt }
  /** In lock step: no controller is there, one does not answer, or its clock is ahead and the frames' times skip to it. */
  | { readonly type: 'no_controller' | 'no_answer' }
  | { readonly type: 'caught_up'; readonly timeMs: number };

export interface SimulatorOptions {
  readonly network: Network;
  /** In topics; the network's own by default. */
  readonly name?: string;
  readonly bus: BusAddress;
  /** `startMs` counts in lock step only, and is the present time by default. */
  readonly plant?: Partial<PlantOptions>;
  /** On the frames' clock, as is `durationMs`. */
  readonly frameIntervalMs: number;
  readonly durationMs?: number;
  /** 1 by default, or unbounded in lock step. */
  readonly speed?: number;
  readonly lockStep?: boolean;
  /** In lock step, how much real time a controller that is online gets to answer. */
  readonly patienceMs?: number;
  /** Also plays the day without control, for `FrameReport.uncontrolled`. */
  readonly baseline?: boolean;
  readonly onFrame?: (report: FrameReport) => void;
  readonly onEvent?: (event: SimulatorEvent) => void;
}

export interface Simulator {
  readonly plant: Plant;
  /** Settles once the duration is over or `stop` was called, and the bus is closed. */
  readonly done: Promise<void>;
  stop(): Promise<void>;
}

/** Frames begin once the bus is connected. Throws an InputError, before it connects, for options that do not fit. */
export function startSimulator(options: SimulatorOptions): Simulator {
  return new BusSimulator(options);
}

class BusSimulator implements Simulator {
  readonly plant: Plant;
  readonly done: Promise<void>;
  readonly #options: SimulatorOptions;
  readonly #baseline?: Plant;
  readonly #link: PlantLink;
  readonly #abort = new AbortController();
  /** How far the times on the bus are ahead of the plant's own, whose day and faults skip nothing. */
  #aheadMs = 0;

  constructor(options: SimulatorOptions) {
    const { network, name = network.name, bus, lockStep, speed = 1, plant: given = {} } = options;
    const startMs = (lockStep ? given.startMs : undefined) ?? Date.now();
    const plant = { ...given, startMs, shapeSpeed: lockStep ? 1 : speed };
    this.#options = options;
    this.plant = new Plant(network, plant);
    this.#baseline = options.baseline ? new Plant(network, { ...plant, localControl: false }) : undefined;
    this.#link = openPlantLink({ network: name, bus, advice: false });
    this.#link.events$.subscribe((event) => options.onEvent?.(event));
    this.#link.setpoints$.subscribe((message) => this.#receive(message));
    this.done = (lockStep ? this.#runInLockStep() : this.#runOnWallClock()).finally(() => this.#link.close());
  }

  stop(): Promise<void> {
    this.#abort.abort();
    return this.done;
  }

  async #runOnWallClock(): Promise<void> {
    const { frameIntervalMs, durationMs = Infinity } = this.#options;
    await this.#connection();
    const originMs = performance.now();
    for (let dueMs = 0; dueMs < durationMs && !this.#abort.signal.aborted; ) {
      this.#measure(this.#wallMs())?.();
      // A frame that is missed is not made up for.
      const elapsedMs = Math.max(dueMs, performance.now() - originMs);
      dueMs = (Math.floor(elapsedMs / frameIntervalMs + 1e-9) + 1) * frameIntervalMs;
      await this.#pause(Math.max(1, originMs + Math.min(dueMs, durationMs) - performance.now()));
    }
  }

  async #runInLockStep(): Promise<void> {
    const {
      frameIntervalMs,
      durationMs = Infinity,
      speed = Infinity,
      patienceMs = PATIENCE_MS,
      onEvent,
    } = this.#options;
    const lockStep = new LockStep(this.#link, patienceMs, this.#abort.signal);
    const onWaiting = (): void => onEvent?.({ type: 'no_controller' });
    await this.#connection();
    let timeMs = this.plant.timeMs;
    for (let playedMs = 0; playedMs < durationMs && !this.#abort.signal.aborted; playedMs += frameIntervalMs) {
      const beganMs = performance.now();
      const send = this.#measure(timeMs);
      let pauseMs = frameIntervalMs / speed;
      if (!send || LINK_FAULTS.some((kind) => this.plant.hasFault(kind))) {
        send?.();
        pauseMs = Math.max(pauseMs, UNANSWERED_PAUSE_MS);
      } else if ((await lockStep.exchange(timeMs + this.#aheadMs, send, onWaiting)) === 'unanswered') {
        onEvent?.({ type: 'no_answer' });
      }
      // The controller takes no frame older than its last, as after a restart of the simulator alone.
      if (lockStep.controllerMs > timeMs + this.#aheadMs && !this.plant.hasFault('future_frames')) {
        this.#aheadMs = lockStep.controllerMs - timeMs;
        onEvent?.({ type: 'caught_up', timeMs: lockStep.controllerMs });
      }
      timeMs += frameIntervalMs;
      await this.#pause(beganMs + pauseMs - performance.now());
    }
  }

  /** Moves the plant on, and returns the function that sends its frame. */
  #measure(timeMs: number): (() => void) | undefined {
    const { plant } = this;
    const frame = plant.advanceTo(timeMs);
    this.#baseline?.runTo(timeMs);
    const uncontrolled = this.#baseline?.state;
    const { shapeHour, state, hasHeartbeat } = plant;
    const uncontrolledLossesMw = uncontrolled?.lossesMw;
    const truth = { shapeHour, state, uncontrolled, uncontrolledLossesMw, hasHeartbeat };
    this.#options.onFrame?.({ timeMs: timeMs + this.#aheadMs, ...truth });
    const text = frame && plant.encode({ ...frame, time: shifted(frame.time, this.#aheadMs) });
    return text === undefined ? undefined : () => this.#link.publishFrame(text);
  }

  #receive(message: SetpointsMessage): void {
    if (!this.#options.lockStep) this.plant.runTo(this.#wallMs());
    const receipt = this.plant.receive({ ...message, valid_until: shifted(message.valid_until, -this.#aheadMs) });
    this.#options.onEvent?.({ type: 'setpoints', message, receipt });
  }

  /** The system's clock may be set back; the plant's cannot. */
  #wallMs(): number {
    return Math.max(Date.now(), this.plant.timeMs);
  }

  async #connection(): Promise<void> {
    const connected$ = this.#link.events$.pipe(filter(({ type }) => type === 'connected'));
    await firstValueFrom(merge(connected$, fromEvent(this.#abort.signal, 'abort')));
  }

  /** Ends early at `stop`. */
  async #pause(ms: number): Promise<void> {
    if (ms > 0) await sleep(ms, undefined, { signal: this.#abort.signal }).catch(() => undefined);
  }
}

function shifted(time: string, byMs: number): string {
  const timeMs = parseTime(time);
  return timeMs === undefined ? time : formatTime(timeMs + byMs);
}
