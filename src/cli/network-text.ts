/** Pieces of text about a network that several commands print. */
import { limitedVoltage } from '../network/flows.js';
import type { Device, Network, VoltageLimit } from '../network/model.js';
import { isStepped } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { counted, fixed, table, warn } from './output.js';

const MOST_ROWS = 40;
const MOST_WARNINGS = 20;

export function warnOfModel({ warnings }: Network): void {
  for (const warning of warnings.slice(0, MOST_WARNINGS)) warn(warning);
  if (warnings.length > MOST_WARNINGS) warn(`and ${warnings.length - MOST_WARNINGS} more; vvo check lists them all`);
}

/** "14 buses, 20 branches, 11 loads, 5 generators". */
export function contentsOf({ buses, elements, units, ports }: Network): string {
  const active = units.filter((unit) => unit.kind !== 'load' || unit.ports.some((at) => ports[at].p || ports[at].q));
  const branches = elements.filter(({ kind, ends }) => ends.length > 1 && kind !== 'source' && kind !== 'capacitor');
  const counts = (['load', 'generator', 'inverter'] as const).flatMap((kind) => {
    const { length } = active.filter((unit) => unit.kind === kind);
    return length > 0 ? [counted(length, kind)] : [];
  });
  const busCount = buses.filter(({ internal }) => !internal).length;
  return [counted(busCount, 'bus', 'buses'), counted(branches.length, 'branch', 'branches'), ...counts].join(', ');
}

/** A table that is cut short unless `all` is set. Without rows, there is no table. */
export function section(header: readonly string[], rows: readonly (readonly string[])[], all: boolean): string[] {
  if (rows.length === 0) return [];
  if (all || rows.length <= MOST_ROWS) return ['', table(header, rows)];
  const shown = MOST_ROWS / 2;
  return ['', table(header, rows.slice(0, shown)), `… and ${rows.length - shown} more; --all shows them`];
}

export interface LimitedVoltage {
  readonly limit: VoltageLimit;
  readonly pu: number;
}

/** The live voltages that users set limits on, lowest first. */
export function serviceVoltages({ voltageLimits }: Network, state: OperatingPoint): LimitedVoltage[] {
  return voltageLimits
    .filter(({ service, from }) => service && state.live[from])
    .map((limit) => ({ limit, pu: limitedVoltage(limit, state.voltages) }))
    .sort((a, b) => a.pu - b.pu);
}

/** Six figures at most, without trailing zeros. */
export function figure(value: number): string {
  return String(Number(Number(value.toFixed(6)).toPrecision(6)));
}

export function settingText(device: Device, setting: number): string {
  return isStepped(device) ? fixed(setting, Number.isInteger(setting) ? 0 : 2) : fixed(setting, 4);
}

/** The settings that a device can take, or nothing if only its bus's limits bound it. */
export function rangeText(device: Device): string {
  const { min, max } = device;
  if (min === -Infinity && max === Infinity) return '';
  if (min === -Infinity || max === Infinity) return min === -Infinity ? `up to ${figure(max)}` : `from ${figure(min)}`;
  return isStepped(device) ? `${Math.ceil(min)} to ${Math.floor(max)}` : `${figure(min)} to ${figure(max)}`;
}
