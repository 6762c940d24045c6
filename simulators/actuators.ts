/** The devices' mechanisms, which take time to reach a setting. */
import type { Network } from '../src/network/model.js';
import type { FaultSchedule } from './faults.js';
import type { Move, PlantOptions } from './types.js';

const MOVES_KEPT = 200_000;

interface Motion {
  readonly target: number;
  readonly by: Move['by'];
  readonly dueMs: number;
}

export class Actuators {
  /** The latest moves, oldest first. */
  readonly moves: Move[] = [];
  /** For each device: a tap's or capacitor's steps, or the changes of a setpoint. */
  readonly operations: Uint32Array;
  readonly #network: Network;
  readonly #settings: Float64Array;
  readonly #faults: FaultSchedule;
  readonly #travelMs: readonly number[];
  readonly #motions = new Map<number, Motion>();
  readonly #openedMs = new Map<number, number>();

  /** `settings` is changed in place. */
  constructor(network: Network, settings: Float64Array, faults: FaultSchedule, options: PlantOptions) {
    const { tapStepMs = 5000, capacitorMs = 2000, setpointMs = 1000 } = options;
    const travelMs = { taps: tapStepMs, capacitors: capacitorMs, generators: setpointMs, inverters: setpointMs };
    this.#network = network;
    this.#settings = settings;
    this.#faults = faults;
    this.#travelMs = network.devices.map(({ group }) => travelMs[group]);
    this.operations = new Uint32Array(settings.length);
  }

  /** A step that is under way keeps its time, so a repeated command delays nothing. */
  drive(device: number, target: number, by: Move['by'], timeMs: number): void {
    const dueMs = this.#motions.get(device)?.dueMs ?? timeMs + this.#travelMs[device];
    if (target === this.#settings[device] || this.#faults.has('stuck', device)) this.#motions.delete(device);
    else this.#motions.set(device, { target, by, dueMs });
  }

  /** Stops a device that is on its way for `by`. */
  halt(device: number, by: Move['by']): void {
    if (this.#motions.get(device)?.by === by) this.#motions.delete(device);
  }

  isMoving(device: number): boolean {
    return this.#motions.has(device);
  }

  /** When a step of a capacitor was last switched out. */
  openedMs(device: number): number {
    return this.#openedMs.get(device) ?? -Infinity;
  }

  nextMoveMs(): number {
    let soonest = Infinity;
    for (const { dueMs } of this.#motions.values()) soonest = Math.min(soonest, dueMs);
    return soonest;
  }

  /** Makes the moves that are due. */
  advanceTo(timeMs: number): void {
    for (const [device, { target, by, dueMs }] of [...this.#motions]) {
      if (dueMs > timeMs) continue;
      this.#motions.delete(device);
      if (this.#faults.has('stuck', device)) continue;
      const { group } = this.#network.devices[device];
      const from = this.#settings[device];
      const to = group === 'taps' && Math.abs(target - from) > 1 ? from + Math.sign(target - from) : target;
      this.#settings[device] = to;
      this.operations[device] += group === 'capacitors' ? Math.ceil(Math.abs(to - from)) : 1;
      if (group === 'capacitors' && to < from) this.#openedMs.set(device, timeMs);
      this.moves.push({ timeMs, device, from, to, by });
      this.drive(device, target, by, timeMs);
    }
    if (this.moves.length > MOVES_KEPT) this.moves.splice(0, MOVES_KEPT / 2);
  }
}
