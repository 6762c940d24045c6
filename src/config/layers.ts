/** A configuration is laid together from a built-in case's settings, a file's, and the flags. */
import type { ConfigOverrides } from './schema.js';
import { builtInCase, defaultName } from './source.js';

export type Settings = Record<string, unknown>;

export function isSettings(value: unknown): value is Settings {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A copy in which groups are merged key by key. A list or a single value replaces what lies under it. */
export function overlay(under: unknown, over: unknown): unknown {
  if (over === undefined) return structuredClone(under);
  if (!isSettings(over)) return structuredClone(over);
  const [lower, upper] = [isSettings(under) ? under : {}, over].map((group) => new Map(Object.entries(group)));
  const keys = new Set([...lower.keys(), ...upper.keys()]);
  const merged = [...keys].map((key) => [key, overlay(lower.get(key), upper.get(key))]);
  return Object.fromEntries(merged.filter(([, value]) => value !== undefined));
}

/** One network's settings. A built-in case's equipment is left out here, since it is part of the model. */
export function layered(written: Settings, overrides: ConfigOverrides): Settings {
  const model = String(overrides.model ?? written.model);
  const { add: _add, devices: _devices, loads: _loads, ...builtIn } = builtInCase(model)?.config ?? {};
  const base = overlay({ name: defaultName(model), ...builtIn }, written) as Settings;
  // A weighted objective is one value, and a voltage limit from a flag holds at every bus.
  if (overrides.objective !== undefined) delete base.objective;
  const buses = isSettings(base.limits) && isSettings(base.limits.buses) ? Object.values(base.limits.buses) : [];
  for (const key of ['vmin_pu', 'vmax_pu'] as const) {
    if (overrides.limits?.[key] !== undefined) for (const bus of buses.filter(isSettings)) delete bus[key];
  }
  return overlay(base, overrides) as Settings;
}
