/** How far a state is from keeping its limits, with violations of every kind on one scale. */
import { limitedVoltage } from '../network/flows.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { findViolations, voltageBands } from '../vvo/limits.js';
import type { FirmLimit, OptimiserOptions, Violation } from '../vvo/types.js';

/** Below this, a voltage is at its limit but for rounding. */
const ROUNDING_PU = 2e-5;
/** A hundredth of a rating, or for reactive power 1/400 of the demand, weighs as this much voltage. */
const COMPARABLE_PU = 0.001;
/** Powers and currents are known less well than voltages, so that this much of a violation may be noise. */
const POWER_NOISE_PU = 2 * COMPARABLE_PU;

/** The same for a voltage, where it cannot be kept clear of its limit. */
const VOLTAGE_NOISE_PU = 0.0005;
const NEAR_LIMIT_PU = 0.025;

/** How far a band is narrowed at both ends: all by one amount, or each voltage limit's by its own. */
export type Margin = number | Float64Array;

export interface Breach extends Violation, FirmLimit {
  /** Tells it from every other limit. */
  readonly key: string;
  /** How far beyond its limit, in pu of voltage or the like of it. */
  readonly size: number;
  readonly isVoltage: boolean;
}

/** A state's standing against its limits. */
export interface Standing {
  readonly state: OperatingPoint;
  /** For each voltage limit, corrected by what is measured. NaN where it is dead. */
  readonly voltagesPu: Float64Array;
  /** The largest first. */
  readonly breaches: readonly Breach[];
}

export class LimitWatch {
  readonly #network: Network;
  readonly #options: OptimiserOptions;
  readonly #bands: { readonly min: Float64Array; readonly max: Float64Array };
  readonly #limitAt: ReadonlyMap<string, number>;
  readonly #regulatedNodes: ReadonlySet<number>;

  constructor(network: Network, options: OptimiserOptions) {
    this.#network = network;
    this.#options = options;
    this.#regulatedNodes = new Set(network.regulatedNodes.map(({ node }) => node));
    this.#limitAt = new Map(network.voltageLimits.map(({ point }, at) => [point, at]));
    this.#bands = voltageBands(network, options);
  }

  assess(state: OperatingPoint, voltageErrorsPu: Float64Array): Standing {
    const { voltageLimits } = this.#network;
    const voltagesPu = new Float64Array(voltageLimits.length);
    voltageLimits.forEach((limit, at) => {
      voltagesPu[at] = state.live[limit.from]
        ? limitedVoltage(limit, state.voltages) + voltageErrorsPu[at]
        : Number.NaN;
    });
    const breaches = findViolations(this.#network, state, this.#options, voltageErrorsPu)
      .map((violation) => breachOf(violation, state))
      .sort((a, b) => b.size - a.size);
    return { state, voltagesPu, breaches };
  }

  /** The sum of all violations, with every voltage band narrowed by `marginPu`. */
  severity({ voltagesPu, breaches }: Standing, marginPu: Margin): number {
    let sum = 0;
    for (let at = 0; at < voltagesPu.length; at++) {
      const excess = this.#excessPu(at, voltagesPu[at], marginPu) - ROUNDING_PU;
      if (excess > 0) sum += excess;
    }
    for (const { isVoltage, size } of breaches) if (!isVoltage) sum += Math.max(0, size - POWER_NOISE_PU);
    return sum;
  }

  /** True for the voltage of a generator's own bus. */
  isRegulated({ point }: Breach): boolean {
    const limit = this.#network.voltageLimits[this.#limitAt.get(point) ?? -1];
    return limit !== undefined && this.#regulatedNodes.has(limit.from);
  }

  /** The limit under which `breach` would be no worse than at `present`, and would keep what margin it has. */
  noWorse({ key, point, side, limit }: Breach, present: Standing, marginPu: Margin): FirmLimit {
    const at = this.#limitAt.get(point);
    if (at === undefined)
      return { point, side, limit: present.breaches.find((old) => old.key === key)?.value ?? limit };
    const voltagePu = present.voltagesPu[at];
    const ownPu = marginAt(marginPu, at);
    const kept = side === 'min' ? Math.min(voltagePu, limit + ownPu) : Math.max(voltagePu, limit - ownPu);
    return { point, side, limit: kept };
  }

  /** The voltage that gains most of its margin between two states. */
  mostRelieved(before: Standing, after: Standing, marginPu: Margin): (Violation & { after: number }) | undefined {
    let best = { at: -1, gain: 0 };
    before.voltagesPu.forEach((voltage, at) => {
      const gain =
        this.#excessPu(at, voltage, marginPu) - Math.max(0, this.#excessPu(at, after.voltagesPu[at], marginPu));
      if (gain > best.gain) best = { at, gain };
    });
    if (best.at < 0) return undefined;
    const [value, min, max] = [before.voltagesPu[best.at], this.#bands.min[best.at], this.#bands.max[best.at]];
    const { point } = this.#network.voltageLimits[best.at];
    return {
      point,
      value,
      limit: this.nearerEnd(best.at, value) === 'min' ? min : max,
      after: after.voltagesPu[best.at],
    };
  }

  nearerEnd(at: number, voltagePu: number): FirmLimit['side'] {
    return voltagePu - this.#bands.min[at] < this.#bands.max[at] - voltagePu ? 'min' : 'max';
  }

  /** The largest change of a voltage that is near a limit. */
  largestChangePu(before: Standing, after: Standing): number {
    let largest = 0;
    for (let at = 0; at < after.voltagesPu.length; at++) {
      const change = Math.abs(after.voltagesPu[at] - before.voltagesPu[at]);
      if (change > largest && this.#excessPu(at, after.voltagesPu[at], NEAR_LIMIT_PU) > 0) largest = change;
    }
    return largest;
  }

  /** Over the live service voltages. */
  voltageRange({ voltagesPu }: Standing): { minVoltagePu: number; maxVoltagePu: number } {
    let [minVoltagePu, maxVoltagePu] = [Infinity, 0];
    this.#network.voltageLimits.forEach(({ service }, at) => {
      if (service && voltagesPu[at] < minVoltagePu) minVoltagePu = voltagesPu[at];
      if (service && voltagesPu[at] > maxVoltagePu) maxVoltagePu = voltagesPu[at];
    });
    return { minVoltagePu: Math.min(minVoltagePu, maxVoltagePu), maxVoltagePu };
  }

  #excessPu(at: number, voltagePu: number, marginPu: Margin): number {
    const [min, max] = [this.#bands.min[at], this.#bands.max[at]];
    return (
      Math.max(min - voltagePu, voltagePu - max) + Math.min(marginAt(marginPu, at), (max - min) / 2 - VOLTAGE_NOISE_PU)
    );
  }
}

function marginAt(marginPu: Margin, at: number): number {
  return typeof marginPu === 'number' ? marginPu : marginPu[at];
}

/** The violations that noise does not explain, and that operators are told of. */
export function clearBreaches({ breaches }: Standing): Breach[] {
  return breaches.filter(({ size, isVoltage }) => size > (isVoltage ? VOLTAGE_NOISE_PU : POWER_NOISE_PU));
}

/** The violations of `after` that are new, or deeper than in any of the earlier states. */
export function worsened(after: Standing, ...earlier: readonly Standing[]): Breach[] {
  if (after.breaches.length === 0) return [];
  const sizes = new Map<string, number>();
  for (const { key, size } of earlier.flatMap(({ breaches }) => breaches))
    sizes.set(key, Math.max(size, sizes.get(key) ?? 0));
  return after.breaches.filter(({ key, size }) => size > (sizes.get(key) ?? 0) + ROUNDING_PU);
}

function breachOf(violation: Violation, { demandMw }: OperatingPoint): Breach {
  const { point, value, limit } = violation;
  const isVoltage = /\/vm_pu(\/[\d-]+)?$/.test(point);
  const unit = Math.max(Math.abs(limit) / 100, point.endsWith('/q_mvar') ? Math.abs(demandMw) / 400 : 0, 1e-9);
  const size = Math.abs(value - limit) * (isVoltage ? 1 : COMPARABLE_PU / unit);
  const side = value < limit ? 'min' : 'max';
  return { point, value, limit, side, key: `${side} ${point}`, size, isVoltage };
}
