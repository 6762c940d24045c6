/** A simulated network with its meters and devices. It does no I/O and has no clock: time is an argument. */
import { InputError } from '../src/errors.js';
import { type Conditions, copyConditions, initialConditions } from '../src/network/conditions.js';
import type { LocalControl } from '../src/network/local-control.js';
import { isStepped, type Network } from '../src/network/model.js';
import type { OperatingPoint } from '../src/network/operating-point.js';
import { type Point, PointTable } from '../src/network/points.js';
import { settleLocalControls } from '../src/powerflow/local-settling.js';
import { DAY_MS, HOUR_MS } from './clock-text.js';
import { defaultLocalControls } from './default-controls.js';
import { Demand } from './demand.js';
import { FaultSchedule } from './faults.js';
import { FieldDevices } from './field-devices.js';
import { Grid } from './grid.js';
import { Link } from './link.js';
import { Meters } from './meters.js';
import { planMeters } from './telemetry.js';
import type { Fault, FaultKind, Frame, Move, PlantOptions, Receipt, Setpoints } from './types.js';

export class Plant {
  /** The points that each frame holds, faults aside. */
  readonly telemetry: readonly Point[];
  readonly localControls: readonly LocalControl[];
  readonly #options: PlantOptions;
  readonly #conditions: Conditions;
  readonly #demand: Demand;
  readonly #grid: Grid;
  readonly #faults: FaultSchedule;
  readonly #devices: FieldDevices;
  readonly #meters: Meters;
  readonly #link: Link;
  #timeMs: number;
  /** Undefined until the present moment has been solved. */
  #solution?: { readonly state?: OperatingPoint };

  /** The plant starts with its local controls at rest. Throws an InputError for options that do not fit the network. */
  constructor(model: Network, options: PlantOptions) {
    const network = withWholeRanges(model);
    const { startMs, seed = 1, telemetry = 'scada', noise = {} } = options;
    const table = new PointTable(network);
    const plan = planMeters(network, table, telemetry);
    this.telemetry = plan.metered;
    this.#options = options;
    this.#timeMs = startMs;
    this.#conditions = initialConditions(network);
    this.#demand = new Demand(network, options);
    this.#grid = new Grid(network, options.reactiveLimits ?? true);
    this.#faults = new FaultSchedule(network, plan.metered);
    this.#meters = new Meters(plan, this.#faults, noise, seed);
    this.#link = new Link(this.#faults);
    for (const fault of options.faults ?? []) this.#faults.add(fault, startMs);

    const controls = options.localControl === false ? [] : this.#findLocalControls(network);
    this.localControls = controls;
    this.#settle(network);
    const { settings } = this.#conditions;
    this.#devices = new FieldDevices({ network, table, controls, settings, faults: this.#faults, options });
    this.#stepTo(startMs);
  }

  get timeMs(): number {
    return this.#timeMs;
  }

  /** Hours into the load shapes. */
  get shapeHour(): number {
    const { startMs, shapeStartMs = startMs % DAY_MS, shapeSpeed = 1 } = this.#options;
    return (shapeStartMs + shapeSpeed * (this.#timeMs - startMs)) / HOUR_MS;
  }

  /** The true state now. Undefined while the load flow has no solution. */
  get state(): OperatingPoint | undefined {
    if (!this.#solution) {
      this.#setPowers();
      const result = this.#grid.solve(this.#conditions);
      this.#solution = result.converged ? { state: result.state } : {};
    }
    return this.#solution.state;
  }

  /** The network as it really is, with any error in its impedances. */
  get network(): Network {
    return this.#grid.network;
  }

  /** A copy of the true powers, switches and settings now, whether or not they have a solution. */
  get conditions(): Conditions {
    this.#setPowers();
    return copyConditions(this.#conditions);
  }

  /** A copy of each device's setting now. */
  get settings(): Float64Array {
    return this.#conditions.settings.slice();
  }

  /** The devices' latest moves, oldest first. */
  get moves(): readonly Move[] {
    return this.#devices.actuators.moves;
  }

  /** For each device since the start: a tap's or capacitor's steps, or the changes of a setpoint. */
  get operations(): Uint32Array {
    return this.#devices.actuators.operations.slice();
  }

  get hasHeartbeat(): boolean {
    return this.#devices.hasHeartbeat;
  }

  isLocal(device: number): boolean {
    return this.#devices.isLocal(device);
  }

  /** Lets time pass, and reads the meters. Undefined if no frame gets through. */
  advanceTo(timeMs: number): Frame | undefined {
    this.runTo(timeMs);
    const { state, network } = this;
    const seen = state ?? { ...(this.#grid.lastSolved as OperatingPoint), conditions: this.#conditions };
    return this.#link.send(timeMs, this.#meters.read({ network, state: seen, collapsed: !state }));
  }

  /** Lets time pass, from one event to the next, without a frame. */
  runTo(timeMs: number): void {
    if (!(timeMs >= this.#timeMs)) throw new RangeError(`The plant is at ${this.#timeMs} and cannot go to ${timeMs}`);
    for (;;) {
      const nextMs = Math.min(this.#faults.nextChangeMs(), this.#devices.nextEventMs());
      if (nextMs > timeMs) break;
      this.#stepTo(Math.max(nextMs, this.#timeMs));
    }
    if (this.#timeMs < timeMs) this.#stepTo(timeMs);
  }

  /** Hands the devices a message, at the plant's present time. */
  receive(message: Setpoints): Receipt {
    return this.#devices.receive(message);
  }

  /** A frame's text for the bus. */
  encode(frame: Frame): string {
    return this.#link.encode(frame);
  }

  hasFault(kind: FaultKind): boolean {
    return this.#faults.has(kind);
  }

  /** Adds a fault, timed from now. Returns the function that ends it. */
  inject(fault: Fault): () => void {
    const placed = this.#faults.add(fault, this.#timeMs);
    this.runTo(this.#timeMs);
    return () => {
      placed.untilMs = Math.min(placed.untilMs, this.#timeMs);
      this.runTo(this.#timeMs);
    };
  }

  #stepTo(timeMs: number): void {
    const faultsChange = this.#faults.nextChangeMs() <= timeMs;
    this.#timeMs = timeMs;
    this.#solution = undefined;
    const begun = this.#faults.advanceTo(timeMs);
    if (faultsChange) this.#grid.applyFaults(this.#faults, this.#conditions);
    if (this.#devices.advanceTo(timeMs, begun)) this.#devices.sense(this.network, this.state, this.shapeHour % 24);
  }

  #setPowers(): void {
    const surge = this.#faults.factor('collapse');
    this.#demand.apply(this.#conditions, this.shapeHour, (unit) => surge * this.#faults.factor('load_step', unit));
  }

  #findLocalControls(network: Network): readonly LocalControl[] {
    if (network.kind === 'three-phase' || network.localControls.length > 0) return network.localControls;
    const peak = this.#grid.solve(this.#conditions);
    if (!peak.converged) throw this.#cannotStart(network, peak.cause);
    return defaultLocalControls(network, peak.state, this.#grid.solve);
  }

  #settle(network: Network): void {
    this.#setPowers();
    const options = { controls: this.localControls, hourOfDay: this.shapeHour % 24 };
    const { result } = settleLocalControls(network, copyConditions(this.#conditions), this.#grid.solve, options);
    if (!result.converged) throw this.#cannotStart(network, result.cause);
    this.#conditions.settings.set(result.state.conditions.settings);
  }

  #cannotStart({ name, kind }: Network, cause: string): InputError {
    const hasLimits = kind === 'balanced' && this.#options.reactiveLimits !== false;
    const hint = hasLimits
      ? "; if the generators' reactive limits are the cause, set simulator.reactive_limits: false"
      : '';
    return new InputError(`${name} cannot be simulated, since its load flow has no solution (${cause})${hint}`);
  }
}

/** A model's range may end between two steps, where no real device can stand. */
function withWholeRanges(network: Network): Network {
  const rounding = 1e-9;
  const devices = network.devices.map((device) =>
    isStepped(device)
      ? { ...device, min: Math.ceil(device.min - rounding), max: Math.floor(device.max + rounding) }
      : device,
  );
  return { ...network, devices };
}
