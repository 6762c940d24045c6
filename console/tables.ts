/** The tables of devices and of commands. */
import type { CommandRow, DeviceRow } from './api.js';
import { byId, element, fill, KeyedRows, type Row } from './dom.js';
import { clock, deviceName, move } from './format.js';
import { deviceSymbol, symbol } from './symbols.js';
import { DEVICE_STATUSES, OUTCOMES, worded } from './words.js';

/** More rows would slow the page, and nobody reads them. The filter finds the rest. */
const MOST_DEVICES = 100;

export class DeviceTable {
  readonly #filter = byId<HTMLInputElement>('device-filter');
  readonly #rows: KeyedRows<DeviceRow>;
  #devices: readonly DeviceRow[] = [];

  constructor(onLockOut: (point: string, locked: boolean) => void) {
    this.#rows = new KeyedRows(
      byId('devices'),
      ({ point }) => point,
      ({ point }) => deviceRow(point, onLockOut),
    );
    this.#filter.addEventListener('input', () => this.show(this.#devices));
  }

  clear(): void {
    this.#filter.value = '';
    this.show([]);
  }

  show(devices: readonly DeviceRow[]): void {
    this.#devices = devices;
    const wanted = this.#filter.value.trim().toLowerCase();
    const words = ({ point, status }: DeviceRow): string =>
      `${point} ${deviceName(point)} ${DEVICE_STATUSES[status].label}`.toLowerCase();
    const matches = devices.filter((device) => words(device).includes(wanted));
    // Rows stay in their places under the pointer, unless there are so many that an abnormal one could be left out.
    const isCut = matches.length > MOST_DEVICES;
    const rank = ({ status, budget }: DeviceRow): number =>
      isCut && DEVICE_STATUSES[status].tone ? 0 : budget === undefined ? 2 : 1;
    const shown = matches.sort((a, b) => rank(a) - rank(b)).slice(0, MOST_DEVICES);
    this.#rows.show(shown);
    fill(byId('device-count'), shown.length < devices.length && `${shown.length} of `, String(devices.length));
  }
}

function deviceRow(point: string, onLockOut: (point: string, locked: boolean) => void): Row<DeviceRow> {
  const name = element('td', 'wraps', symbol(deviceSymbol(point)), ` ${deviceName(point)}`);
  name.title = point;
  const [position, wear, standing, button] = [element('td'), element('td'), element('td'), element('button')];
  const show = ({ setting, target, min, max, operations = 0, budget, status, locked, until }: DeviceRow): void => {
    const share = min === undefined || max === undefined ? Number.NaN : (setting - min) / (max - min);
    fill(position, meter('position', share), move(point, setting, target));
    wear.className = budget !== undefined && operations >= budget ? 'warning' : '';
    fill(wear, ...(budget === undefined ? [] : [meter('', operations / budget), `${operations} of ${budget}`]));
    standing.className = status === 'available' ? 'quiet' : '';
    fill(standing, worded(DEVICE_STATUSES[status]), until && element('small', '', ` to ${clock(until)}`));
    fill(button, locked ? 'Release' : 'Lock out');
    button.ariaLabel = `${button.textContent} ${deviceName(point)}`;
    button.onclick = (): void => onLockOut(point, !locked);
  };
  return { node: element('tr', '', name, position, wear, standing, element('td', '', button)), show };
}

/** Decoration: the figure always stands beside it. */
function meter(kind: string, share: number): HTMLElement {
  if (Number.isNaN(share)) return element('span', 'meter blank');
  const bar = element('span', `meter ${kind}`);
  bar.style.setProperty('--share', Math.min(1, Math.max(0, share)).toFixed(3));
  return bar;
}

export class CommandTable {
  readonly #rows = new KeyedRows<CommandRow>(byId('commands'), ({ time, point }) => `${time} ${point}`, commandRow);

  show(commands: readonly CommandRow[]): void {
    this.#rows.show(commands);
    byId('no-commands').hidden = commands.length > 0;
  }
}

function commandRow({ time, point, previous, value, reason }: CommandRow): Row<CommandRow> {
  const result = element('td');
  const node = element(
    'tr',
    '',
    element('td', 'quiet', clock(time)),
    element('td', 'wraps', deviceName(point)),
    element('td', '', move(point, previous, value)),
    element('td', 'wraps', reason),
    result,
  );
  return { node, show: ({ outcome }) => fill(result, worded(OUTCOMES[outcome])) };
}
