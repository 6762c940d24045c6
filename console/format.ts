const MINUS = '−';

export const UNKNOWN = '–';

export function fixed(value: number, decimals: number): string {
  const text = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(text) !== 0 ? MINUS + text : text;
}

/** About four figures, and never an exponent. */
export function figure(value: number): string {
  const size = Math.abs(value);
  return fixed(value, size >= 1000 ? 0 : size >= 100 ? 1 : 2);
}

export function powerUnit(sizeMw: number): { readonly unit: string; readonly perMw: number } {
  return Math.abs(sizeMw) >= 1 ? { unit: 'MW', perMw: 1 } : { unit: 'kW', perMw: 1000 };
}

export function power(mw: number): [value: string, unit: string] {
  const { unit, perMw } = powerUnit(mw);
  return [figure(mw * perMw), unit];
}

export function energy(mwh: number): [value: string, unit: string] {
  const [value, unit] = power(mwh);
  return [value, `${unit}h`];
}

export const count = (number: number, one: string, many = `${one}s`): string =>
  `${number.toLocaleString('en')} ${number === 1 ? one : many}`;

const CLOCK = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });

/** In the browser's time zone. */
export const clock = (time: string | number): string => CLOCK.format(new Date(time));

/** `tap/8/position` is `tap 8`. */
export function deviceName(point: string): string {
  const [kind, ...rest] = point.split('/');
  return `${kind} ${rest.slice(0, -1).join('/')}`;
}

/** A device's setting, with the unit that its point names. Reactive power is in kvar, as feeders have it. */
export function setting(point: string, value: number): [value: string, unit: string] {
  if (point.endsWith('_pu')) return [fixed(value, 4), 'pu'];
  if (point.endsWith('_mvar')) return [fixed(value * 1000, value !== 0 && Math.abs(value) < 0.01 ? 1 : 0), 'kvar'];
  return [`${point.endsWith('/position') && value > 0 ? '+' : ''}${fixed(value, 0)}`, ''];
}

/** Such as `+2 → +3`, or the one value where the two read the same. */
export function move(point: string, from: number, to: number): string {
  const [[before], [after, unit]] = [setting(point, from), setting(point, to)];
  return `${before === after ? '' : `${before} → `}${after} ${unit}`.trim();
}

/** `stale_data` is `Stale data`. */
export const sentence = (code: string): string => code.charAt(0).toUpperCase() + code.slice(1).replace(/[-_]/g, ' ');
