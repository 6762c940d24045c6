/** Draws the one-line diagram. Detail follows the room for it, and what is abnormal is never left out for lack of room. */
import type { DeviceRow } from './api.js';
import { setting } from './format.js';
import type { BusLook, Scene } from './scene.js';
import { Clearance, drawSymbol, type Pen, type Spot, type Theme, theme } from './surface.js';
import { deviceSymbol, type SymbolName } from './symbols.js';
import type { Viewport } from './viewport.js';
import { DEVICE_STATUSES, type Wording } from './words.js';

const SHADES = 12;
const STALK_PX = 21;

/** The area, in square pixels, that each bus or device in view must have for a detail to be drawn. */
const ROOM = { dot: 500, largeDot: 2500, name: 3200, device: 4200, setting: 6000 };

/** Where not all devices have room, the later kinds are left out. */
const KINDS: readonly SymbolName[] = ['source', 'tap', 'capacitor', 'reactor', 'generator', 'inverter'];

/** Devices of one kind in one place, such as a regulator's three phases, share a symbol. */
interface Station {
  readonly symbol: SymbolName;
  readonly bus: number;
  readonly to?: number;
  readonly rows: DeviceRow[];
}

export class DiagramDrawing {
  readonly #theme: Theme = theme();
  readonly #clearance = new Clearance();
  readonly #shades = shadesBetween(this.#theme['band-low'], this.#theme['band-high']);
  readonly #spots: Spot[];
  readonly #visible: number[];
  /** For each bus, the directions in which its branches leave. */
  readonly #leaving = new Map<number, number[]>();

  constructor(
    private readonly pen: Pen,
    private readonly scene: Scene,
    private readonly view: Viewport,
  ) {
    this.#spots = scene.topology.buses.map((_, bus) => view.spotOf(bus));
    this.#visible = [...this.#spots.keys()].filter((bus) => view.holds(this.#spots[bus], -10));
  }

  draw(selected?: number): void {
    this.#branches();
    this.#buses();
    this.#stations();
    this.#violations();
    if (selected !== undefined) this.#selection(selected);
    if (!this.#hasRoom('name')) return;
    for (const bus of this.#visible) {
      if (bus !== selected)
        this.#label(this.scene.topology.buses[bus].name, this.#spots[bus], 7, this.#theme.quiet, bus);
    }
  }

  #hasRoom(detail: keyof typeof ROOM, count = this.#visible.length): boolean {
    return count * ROOM[detail] <= this.view.width * this.view.height;
  }

  #colourOf(look?: BusLook): string {
    if (!look) return this.#theme.rule;
    if (look.side) return this.#theme[look.side];
    const { min, max } = this.scene.band;
    return this.#shades[Math.min(SHADES - 1, Math.max(0, Math.floor(((look.pu - min) / (max - min)) * SHADES)))];
  }

  /** The corners of the line between two buses. */
  #route(from: number, to: number): Spot[] {
    const [a, b] = [this.#spots[from], this.#spots[to]];
    const { buses } = this.scene.topology;
    if (this.view.layout.kind !== 'tree' || a.y === b.y) return [a, b];
    if (buses[to].parent === from) return [a, { x: a.x, y: b.y }, b];
    return buses[from].parent === to ? [a, { x: b.x, y: a.y }, b] : [a, b];
  }

  /** One path for each colour, which is what keeps thousands of branches quick. */
  #branches(): void {
    const { pen, scene } = this;
    const open = new Set(scene.picture.open_branches);
    const paths = new Map<string, Path2D>();
    const isDense = !this.#hasRoom('dot');
    for (const [index, { from, to }] of scene.topology.branches.entries()) {
      if (this.view.misses(this.#spots[from], this.#spots[to])) continue;
      const [a, b] = [scene.looks[from], scene.looks[to]];
      const look = a && b && { pu: (a.pu + b.pu) / 2, side: a.side === b.side ? a.side : undefined };
      const colour = open.has(index) ? 'open' : this.#colourOf(look);
      const path = paths.get(colour) ?? new Path2D();
      paths.set(colour, path);
      const route = this.#route(from, to);
      path.moveTo(route[0].x, route[0].y);
      if (open.has(index) && route.length === 2 && this.view.layout.kind === 'tree') {
        // A tie between two buses of one lane would lie hidden under the lane.
        const [start, end] = route;
        const bow = start.y === end.y ? Math.min(70, Math.abs(end.x - start.x) / 2) : 0;
        path.quadraticCurveTo((start.x + end.x) / 2, (start.y + end.y) / 2 + bow, end.x, end.y);
        continue;
      }
      for (const { x, y } of route.slice(1)) path.lineTo(x, y);
      if (isDense) continue;
      this.#noteDirection(from, route[1]);
      this.#noteDirection(to, route[route.length - 2]);
    }
    for (const [colour, path] of paths) {
      pen.lineWidth = isDense || colour === 'open' ? 1 : 1.8;
      pen.strokeStyle = colour === 'open' ? this.#theme.faint : colour;
      pen.setLineDash(colour === 'open' ? [2, 5] : []);
      pen.stroke(path);
    }
    pen.setLineDash([]);
  }

  #noteDirection(bus: number, toward: Spot): void {
    const { x, y } = this.#spots[bus];
    if (!this.view.holds({ x, y })) return;
    this.#leaving.set(bus, [...(this.#leaving.get(bus) ?? []), Math.atan2(toward.y - y, toward.x - x)]);
  }

  /** The eight points of the compass, those furthest from the bus's branches first. */
  #freeDirections(bus?: number): number[] {
    const taken = this.#leaving.get(bus ?? -1) ?? [];
    const crowding = (angle: number): number => Math.max(0.05, ...taken.map((other) => Math.cos(angle - other)));
    return [-2, 2, 0, 4, -1, 1, -3, 3]
      .map((eighth) => (eighth * Math.PI) / 4)
      .sort((a, b) => crowding(a) - crowding(b));
  }

  #buses(): void {
    if (!this.#hasRoom('dot')) return;
    const { panel, faint } = this.#theme;
    const scale = this.#hasRoom('largeDot') ? 1.75 : 1.2;
    for (const bus of this.#visible) {
      const look = this.scene.looks[bus];
      const [stroke, fill] = look ? [panel, this.#colourOf(look)] : [faint, panel];
      this.#clearance.claim(this.#spots[bus], 7, 7);
      drawSymbol(this.pen, 'dot', this.#spots[bus], stroke, fill, scale);
    }
  }

  /** A mark is left out only where another of its kind touches it. */
  #violations(): void {
    const marks = { high: new Clearance(), low: new Clearance() };
    const scale = this.#hasRoom('largeDot') ? 1.5 : 1;
    for (const bus of this.#visible) {
      const side = this.scene.looks[bus]?.side;
      if (!side || !marks[side].claim(this.#spots[bus], 9, 9)) continue;
      drawSymbol(this.pen, side, this.#spots[bus], this.#theme.panel, this.#theme[side], scale);
    }
  }

  #stations(): void {
    const { topology, devices } = this.scene;
    const stations = new Map<string, Station>();
    for (const { point, bus, to } of topology.devices) {
      if (!this.view.holds(this.#spots[bus]) && !this.view.holds(this.#spots[to ?? bus])) continue;
      const [symbol, row] = [deviceSymbol(point), devices.get(point)];
      const station = stations.get(`${symbol} ${bus} ${to}`) ?? { symbol, bus, to, rows: [] };
      stations.set(`${symbol} ${bus} ${to}`, station);
      if (row) station.rows.push(row);
    }
    for (const bus of topology.sources) {
      if (!stations.has(`generator ${bus} undefined`))
        stations.set(`source ${bus}`, { symbol: 'source', bus, rows: [] });
    }
    const shown = [...stations.values()].filter(troubleOf);
    for (const kind of KINDS) {
      const more = [...stations.values()].filter((station) => station.symbol === kind && !troubleOf(station));
      if (!this.#hasRoom('device', shown.length + more.length)) break;
      shown.push(...more);
    }
    const drawn = shown.map((station) => ({ station, spot: this.#station(station) }));
    if (!this.#hasRoom('setting', drawn.length)) return;
    for (const { station, spot } of drawn) {
      const stepped = station.rows.filter(({ point }) => !/_(pu|mvar)$/.test(point));
      const text = stepped.map((row) => setting(row.point, row.setting)[0]).join(' ');
      if (spot && text) this.#label(text, spot, 12, this.#theme.ink);
    }
  }

  /** Returns where it was drawn, if there was room. */
  #station(station: Station): Spot | undefined {
    const { pen } = this;
    const { bus, to, symbol } = station;
    const [a, b] = to === undefined ? [this.#spots[bus], this.#spots[bus]] : this.#route(bus, to);
    const anchor = { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
    const around = this.#freeDirections(bus).map((angle) => offset(anchor, angle, STALK_PX, STALK_PX));
    const trouble = troubleOf(station);
    const free = [...(to === undefined ? [] : [anchor]), ...around].find((each) => this.#clearance.claim(each, 17, 17));
    const spot = free ?? (trouble && around[0]);
    if (!spot) return undefined;
    const { panel, ink, high, faint } = this.#theme;
    const colour = trouble ? high : ink;
    pen.strokeStyle = faint;
    pen.lineWidth = 1;
    if (spot !== anchor) {
      const start = offset(anchor, Math.atan2(spot.y - anchor.y, spot.x - anchor.x), 5, 5);
      pen.stroke(new Path2D(`M${start.x} ${start.y}L${spot.x} ${spot.y}`));
    }
    drawSymbol(pen, 'ring', spot, panel, panel, 1.8);
    drawSymbol(pen, symbol, spot, colour, panel);
    if (trouble?.tone) {
      const badge = { x: spot.x + 14, y: spot.y - 9 };
      this.#clearance.claim(badge, 10, 12);
      drawSymbol(pen, trouble.symbol ?? trouble.tone, badge, colour, panel, 0.9);
    }
    return spot;
  }

  #selection(bus: number): void {
    drawSymbol(this.pen, 'ring', this.#spots[bus], this.#theme.ink, 'transparent', 2.5);
    this.#label(this.scene.topology.buses[bus].name, this.#spots[bus], 14, this.#theme.ink, bus);
  }

  #label(text: string, beside: Spot, gapPx: number, colour: string, bus?: number): void {
    const { pen } = this;
    const { width } = pen.measureText(text);
    const fits = ({ x, y }: Spot): boolean => x > width / 2 && x < this.view.width - width / 2 && y > 6;
    const spot = this.#freeDirections(bus)
      .map((angle) => offset(beside, angle, gapPx + width / 2 + 1, gapPx + 6))
      .find((each) => fits(each) && this.#clearance.claim(each, width + 3, 12));
    if (!spot) return;
    pen.textAlign = 'center';
    pen.lineWidth = 3;
    pen.strokeStyle = this.#theme.panel;
    pen.fillStyle = colour;
    pen.strokeText(text, spot.x, spot.y);
    pen.fillText(text, spot.x, spot.y);
  }
}

function troubleOf({ rows }: Station): Wording | undefined {
  return rows.map(({ status }) => DEVICE_STATUSES[status]).find(({ tone }) => tone);
}

function offset({ x, y }: Spot, angle: number, acrossPx: number, downPx: number): Spot {
  return { x: x + acrossPx * Math.cos(angle), y: y + downPx * Math.sin(angle) };
}

/** From one `#rrggbb` to another. */
function shadesBetween(first: string, last: string): string[] {
  const channels = (colour: string): number[] => [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  const [from, to] = [channels(first), channels(last)];
  return Array.from({ length: SHADES }, (_, step) => {
    const mixed = from.map((channel, index) => Math.round(channel + ((to[index] - channel) * step) / (SHADES - 1)));
    return `rgb(${mixed.join(' ')})`;
  });
}
