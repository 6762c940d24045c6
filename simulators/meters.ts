/** Turns the plant's true state into readings, with their noise and their faults. */
import type { Network } from '../src/network/model.js';
import type { OperatingPoint } from '../src/network/operating-point.js';
import { type PointValue, readPoint } from '../src/network/point-values.js';
import type { Point } from '../src/network/points.js';
import type { FaultSchedule } from './faults.js';
import { normalStream } from './random.js';
import type { MeterPlan } from './telemetry.js';
import type { Noise, Reading } from './types.js';

const ANGLE_NOISE_DEG_PER_PU = 180 / Math.PI;
const SIGNIFICANT_FIGURES = 7;
const INVALID: Reading = { value: 0, quality: 'bad' };

/** What the meters look at. */
export interface Scene {
  readonly network: Network;
  /** Past collapse, the present conditions with the last voltages that solved. */
  readonly state: OperatingPoint;
  readonly collapsed: boolean;
}

export class Meters {
  readonly #plan: MeterPlan;
  readonly #faults: FaultSchedule;
  readonly #noise: Required<Noise> | false;
  readonly #normal: () => number;
  readonly #last: (PointValue | undefined)[] = [];
  readonly #operated = new Set<Point>();

  constructor(plan: MeterPlan, faults: FaultSchedule, noise: Noise | false, seed: number) {
    this.#plan = plan;
    this.#faults = faults;
    this.#noise = noise && { power: noise.power ?? 0.01, voltagePu: noise.voltagePu ?? 0.001 };
    this.#normal = normalStream(seed);
  }

  read(scene: Scene): Record<string, Reading> {
    const values: Record<string, Reading> = {};
    const settingsOnly = this.#faults.has('too_little_data');
    this.#plan.metered.forEach((point, meter) => {
      // Every meter draws its noise, sent or not, so that a fault in one leaves the others' readings as they were.
      const reading = this.#reading(scene, point, meter);
      const isLost = this.#faults.has('missing', meter) || (settingsOnly && !('device' in point));
      if (!isLost) values[point.name] = reading;
    });
    for (const point of settingsOnly ? [] : this.#plan.byException) {
      if (point.type !== 'element-state') continue;
      const isOn = scene.state.conditions.elementOn[point.element] === 1;
      if (isOn !== scene.network.elements[point.element].inService) this.#operated.add(point);
      if (this.#operated.has(point)) values[point.name] = isOn;
    }
    return values;
  }

  #reading({ network, state, collapsed }: Scene, point: Point, meter: number): Reading {
    const faults = this.#faults;
    const exact =
      point.type === 'local-mode' ? faults.has('local_mode', point.device) : readPoint(network, state, point);
    let value = typeof exact === 'number' ? this.#withNoise(point, exact) : exact;
    for (const fault of faults.active('gross_error', meter)) value = withGrossError(point, value, fault.value);
    if (faults.has('frozen', meter)) value = this.#last[meter] ?? value;
    this.#last[meter] = value;
    if (Number.isNaN(value) || (collapsed && needsSolution(point))) return INVALID;
    if (faults.has('bad_quality', meter)) return typeof value === 'number' ? INVALID : { value: false, quality: 'bad' };
    return faults.has('uncertain_quality', meter) ? { value, quality: 'uncertain' } : value;
  }

  #withNoise(point: Point, value: number): number {
    if (!this.#noise || point.type === 'setting') return value;
    const { power, voltagePu } = this.#noise;
    const error = this.#normal();
    if (value === 0) return 0;
    const sigma =
      point.type === 'voltage'
        ? voltagePu
        : point.type === 'angle'
          ? voltagePu * ANGLE_NOISE_DEG_PER_PU
          : power * value;
    return Number((value + sigma * error).toPrecision(SIGNIFICANT_FIGURES));
  }
}

function withGrossError(point: Point, value: PointValue, offset: number | undefined): PointValue {
  if (typeof value === 'boolean') return !value;
  if (offset !== undefined) return value + offset;
  return point.type === 'voltage' ? value + 0.05 : 1.5 * value;
}

function needsSolution(point: Point): boolean {
  if (point.type === 'power') return point.regulated !== undefined;
  return point.type === 'voltage' || point.type === 'angle' || point.type === 'flow';
}
