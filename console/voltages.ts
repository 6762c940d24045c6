/** The diagram and the profile together: they share one chosen bus, whose figures are spelt out beneath them. */
import type { DeviceRow, Picture, Topology } from './api.js';
import { Diagram } from './diagram.js';
import { byId, type Content, element, fill } from './dom.js';
import { count, deviceName, figure, fixed, move } from './format.js';
import { Profile } from './profile.js';
import { Scene } from './scene.js';
import { deviceSymbol, symbol } from './symbols.js';
import { DEVICE_STATUSES, worded } from './words.js';

const MOST_SUGGESTIONS = 12;
const MOST_VIOLATIONS_NAMED = 3;

export class Voltages {
  readonly #diagram = new Diagram((bus) => this.#select(bus));
  readonly #profile = new Profile((bus) => this.#select(bus));
  readonly #find = byId<HTMLInputElement>('find');
  #scene?: Scene;
  #devices: ReadonlyMap<string, DeviceRow> = new Map();
  #selected?: number;

  constructor() {
    this.#find.addEventListener('input', (event) => {
      this.#find.setCustomValidity('');
      const names = this.#matches().slice(0, MOST_SUGGESTIONS);
      fill(byId('found'), ...names.map(({ name }) => new Option('', name)));
      // A suggestion that was picked arrives with no kind of input, or as a replacement.
      if (!(event instanceof InputEvent) || event.inputType === 'insertReplacementText') this.#goToMatch();
    });
    this.#find.addEventListener('keydown', ({ key }) => key === 'Enter' && this.#goToMatch());
  }

  /** An unchanged topology keeps its zoom and its chosen bus. */
  showTopology(topology?: Topology): void {
    if (topology && JSON.stringify(topology) === JSON.stringify(this.#scene?.topology)) return;
    this.#scene = topology && new Scene(topology);
    this.#selected = undefined;
    this.#find.value = '';
    this.#show();
  }

  showPicture(picture: Picture): void {
    this.#scene?.setPicture(picture);
    this.#show();
  }

  /** They are drawn with the next picture. */
  setDevices(devices: readonly DeviceRow[]): void {
    this.#devices = new Map(devices.map((device) => [device.point, device]));
  }

  #show(): void {
    const scene = this.#scene;
    if (scene) scene.devices = this.#devices;
    this.#diagram.show(scene, this.#selected);
    this.#profile.show(scene, this.#selected);
    const words = scene && (this.#selected === undefined ? describeAll(scene) : describeBus(scene, this.#selected));
    fill(byId('selection'), ...(words ?? []));
  }

  #select(bus?: number): void {
    this.#selected = bus;
    this.#show();
    // Spoken once, not at each update.
    byId('spoken').textContent = [...byId('selection').children].map((part) => part.textContent).join('. ');
  }

  /** An exact name comes first. */
  #matches(): { readonly name: string; readonly bus: number }[] {
    const wanted = this.#find.value.trim().toLowerCase();
    if (!wanted || !this.#scene) return [];
    const { buses, devices } = this.#scene.topology;
    const names = [
      ...buses.map(({ name }, bus) => ({ name: `bus ${name}`, bus })),
      ...devices.map(({ point, bus, to }) => ({ name: deviceName(point), bus: to ?? bus })),
    ];
    const isExact = (name: string): number => Number(` ${name}`.toLowerCase().endsWith(` ${wanted}`));
    return names
      .filter(({ name }) => name.toLowerCase().includes(wanted))
      .sort((a, b) => isExact(b.name) - isExact(a.name));
  }

  #goToMatch(): void {
    const [match] = this.#matches();
    if (match) {
      this.#select(match.bus);
      this.#diagram.closeIn(match.bus);
    } else if (this.#find.value.trim()) {
      this.#find.setCustomValidity('No bus or device has that name.');
      this.#find.reportValidity();
    }
  }
}

function describeAll({ topology, picture: { violations } }: Scene): Content[] {
  const size = `${count(topology.buses.length, 'bus', 'buses')}, ${count(topology.devices.length, 'device')}`;
  const named = violations.slice(0, MOST_VIOLATIONS_NAMED).map(({ point, value, limit }) => {
    const [shown, bound] = [value, limit].map((each) => (point.includes('_pu') ? fixed(each, 4) : figure(each)));
    const side = value > limit ? 'high' : 'low';
    return element('span', side, symbol(side, 'solid'), ` ${point} ${shown}, limit ${bound}`);
  });
  const hint = 'Choose a bus in either drawing, by pointer or with the arrow keys, to see its figures.';
  const rest = named.length === 0 ? hint : violations.length > named.length && 'and more';
  return [element('b', '', size), ...named, rest && element('span', 'quiet', rest)];
}

function describeBus(scene: Scene, bus: number): Content[] {
  const { buses, limits, devices, distance_unit: unit } = scene.topology;
  const { name, distance } = buses[bus];
  const pu = (value?: number): string => (value === undefined ? 'none' : fixed(value, 3));
  const voltages = scene.limitsAt[bus].map((limit) => {
    const { point, min_pu: min, max_pu: max } = limits[limit];
    const [node, side, now] = [/vm_pu\/([\d-]+)$/.exec(point)?.[1], scene.sideOf(limit), scene.present(limit)];
    return element(
      'span',
      '',
      node && element('span', 'quiet', `Node ${node} `),
      side && symbol(side, `solid ${side}`),
      element(
        'b',
        side,
        now === undefined ? 'no voltage' : `${pu(now)} pu`,
        side && (side === 'high' ? ' over' : ' under'),
      ),
      element('span', 'quiet', ` optimised ${pu(scene.optimised(limit))}, limits ${pu(min)}–${pu(max)}`),
    );
  });
  const equipment = scene.devicesAt[bus].map((device) => {
    const { point } = devices[device];
    const row = scene.devices.get(point);
    const position = row && ` at ${move(point, row.setting, row.target)} `;
    const status = row && row.status !== 'available' && worded(DEVICE_STATUSES[row.status]);
    return element('span', '', symbol(deviceSymbol(point)), ` ${deviceName(point)}`, position, status);
  });
  const place =
    distance !== undefined && `${unit === 'km' ? `${fixed(distance, 2)} km` : count(distance, 'section')} out`;
  return [element('b', '', `Bus ${name}`), place && element('span', 'quiet', place), ...voltages, ...equipment];
}
