/** Each device's rules: the defaults of its group, and what the options say instead. */
import { InputError } from '../errors.js';
import { matcherOf } from '../name-pattern.js';
import { type Device, type DeviceGroup, isStepped, type Network } from '../network/model.js';
import { didYouMean } from '../suggest.js';
import type { ControlOptions, DeviceRules } from './options.js';

export const MINUTE_MS = 60_000;

const SHARED: DeviceRules = {
  maxMove: Infinity,
  deadband: 0,
  dwellMs: 0,
  recloseDelayMs: 0,
  dailyBudget: Infinity,
  confirmWithinMs: 30_000,
  tries: 3,
  retryAfterMs: 60 * MINUTE_MS,
  respectForMs: 15 * MINUTE_MS,
};

const BY_GROUP: Record<DeviceGroup, Partial<DeviceRules>> = {
  taps: { maxMove: 2, dwellMs: 30_000, dailyBudget: 30 },
  capacitors: { maxMove: 1, recloseDelayMs: 5 * MINUTE_MS, dailyBudget: 10 },
  generators: { maxMove: 0.01, deadband: 1e-4 },
  inverters: {},
};

/** Of an inverter's size. */
const REACTIVE_DEADBAND_SHARE = 0.01;

/** A device with its rules, and with how finely it is commanded and read. */
export interface RuledDevice {
  readonly index: number;
  readonly device: Device;
  readonly rules: DeviceRules;
  /** Commands are rounded to this many decimals. */
  readonly decimals: number;
  /** A read-back this near to a setting stands for it. */
  readonly tolerance: number;
}

/** Throws an InputError for a name that fits no device. */
export function ruledDevices(network: Network, options: ControlOptions = {}): RuledDevice[] {
  const overrides = Object.entries(options.devices ?? {}).map(([name, rules]) => ({
    named: devicesNamed(network, name),
    rules,
  }));
  const sizesMvar = reactiveSizesMvar(network);
  return network.devices.map((device, index) => {
    const sizeMvar = sizesMvar.get(index);
    const rules: DeviceRules = Object.assign(
      { ...SHARED, deadband: REACTIVE_DEADBAND_SHARE * (sizeMvar ?? 0), ...BY_GROUP[device.group] },
      ...[
        options.groups?.[device.group],
        ...overrides.filter(({ named }) => named.has(device)).map((o) => o.rules),
      ].map(withoutUndefined),
    );
    if (isStepped(device) && !Number.isInteger(rules.maxMove)) {
      throw new InputError(`${device.point} moves in whole steps, so its max_move cannot be ${rules.maxMove}`);
    }
    return { index, device, rules, ...precisionOf(device, sizeMvar) };
  });
}

function devicesNamed({ devices }: Network, name: string): Set<Device> {
  const matchers = [name, `${name}/*`].map(matcherOf);
  const named = devices.filter(({ point }) => matchers.some((matches) => matches(point)));
  if (named.length > 0) return new Set(named);
  const known = devices.map(({ point }) => point.slice(0, point.lastIndexOf('/')));
  throw new InputError(`control.devices names "${name}", which is no device of the model${didYouMean(name, known)}`);
}

function withoutUndefined(rules: Partial<DeviceRules> = {}): Partial<DeviceRules> {
  return Object.fromEntries(Object.entries(rules).filter(([, value]) => value !== undefined));
}

function reactiveSizesMvar({ units, devices, baseMva }: Network): Map<number, number> {
  const sizes = new Map<number, number>();
  for (const { reactiveDevice, ratingPu = Infinity } of units) {
    if (reactiveDevice === undefined) continue;
    const { min, max } = devices[reactiveDevice];
    const size = Math.min(ratingPu * baseMva, Math.max(-min, max));
    sizes.set(reactiveDevice, size > 0 && size < Infinity ? size : 1);
  }
  return sizes;
}

function precisionOf(device: Device, sizeMvar: number | undefined): Pick<RuledDevice, 'decimals' | 'tolerance'> {
  if (isStepped(device)) return { decimals: 0, tolerance: 0 };
  // Across a short branch 1e-4 pu is already a megavar. Read-backs often have three decimals only.
  if (sizeMvar === undefined) return { decimals: 5, tolerance: 6e-4 };
  return { decimals: Math.max(0, 4 - Math.floor(Math.log10(sizeMvar))), tolerance: 0.02 * sizeMvar };
}
