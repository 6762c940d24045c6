/** The one-line diagram's handling: zoom, pan and the choice of a bus, by pointer, touch and keyboard. */
import { DiagramDrawing } from './diagram-drawing.js';
import { byId, element, fill } from './dom.js';
import { fixed } from './format.js';
import { layOut } from './layout.js';
import type { Scene } from './scene.js';
import { least, type Spot, Surface } from './surface.js';
import { deviceSymbol, symbol } from './symbols.js';
import { Viewport } from './viewport.js';

const ZOOM_STEP = 1.6;
const PAN_PX = 80;
const REACH_PX = 24;
const LEAST_DRAG_PX = 5;
/** A bus that was searched for is shown with about this many around it. */
const BUSES_IN_CLOSE_VIEW = 40;

const ARROWS: Record<string, Spot | undefined> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
const ZOOMS: Record<string, number | undefined> = { '+': ZOOM_STEP, '=': ZOOM_STEP, '-': 1 / ZOOM_STEP, 0: 0 };

export class Diagram {
  readonly #canvas = byId<HTMLCanvasElement>('diagram');
  readonly #surface = new Surface(this.#canvas, (pen, width, height) => {
    if (!this.#scene || !this.#view) return;
    this.#view.resize(width, height);
    this.#canvas.classList.toggle('zoomed', this.#view.zoom > 1);
    new DiagramDrawing(pen, this.#scene, this.#view).draw(this.#selected);
  });
  readonly #pointers = new Map<number, Spot>();
  #draggedPx = 0;
  #scene?: Scene;
  #view?: Viewport;
  #selected?: number;

  constructor(private readonly onSelect: (bus?: number) => void) {
    byId('zoom-in').addEventListener('click', () => this.#zoom(ZOOM_STEP));
    byId('zoom-out').addEventListener('click', () => this.#zoom(1 / ZOOM_STEP));
    byId('zoom-fit').addEventListener('click', () => this.#zoom(0));
    const enlarge = byId('enlarge');
    enlarge.addEventListener('click', () => {
      enlarge.ariaPressed = String(byId('panels').classList.toggle('enlarged'));
      enlarge.closest('section')?.scrollIntoView();
    });
    const canvas = this.#canvas;
    canvas.addEventListener('keydown', (event) => this.#onKey(event));
    canvas.addEventListener('dblclick', (event) => this.#zoom(ZOOM_STEP ** 2, spotOf(event)));
    canvas.addEventListener('wheel', (event) => {
      // Otherwise the wheel is for the page.
      if (!event.ctrlKey && document.activeElement !== canvas) return;
      event.preventDefault();
      this.#zoom(Math.exp(-Math.sign(event.deltaY) * Math.min(0.3, Math.abs(event.deltaY) / 100)), spotOf(event));
    });
    canvas.addEventListener('pointerdown', (event) => {
      canvas.setPointerCapture(event.pointerId);
      if (this.#pointers.size === 0) this.#draggedPx = 0;
      this.#pointers.set(event.pointerId, spotOf(event));
    });
    canvas.addEventListener('pointermove', (event) => this.#onDrag(event));
    canvas.addEventListener('lostpointercapture', (event) => this.#pointers.delete(event.pointerId));
    canvas.addEventListener(
      'click',
      (event) => this.#draggedPx < LEAST_DRAG_PX && onSelect(this.#busAt(spotOf(event))),
    );
  }

  show(scene?: Scene, selected?: number): void {
    if (scene !== this.#scene) {
      this.#view = scene && new Viewport(layOut(scene.topology));
      fill(byId('diagram-key'), ...(scene ? keyOf(scene) : []));
    }
    if (selected !== undefined && selected !== this.#selected && this.#view) {
      if (!this.#view.holds(this.#view.spotOf(selected), REACH_PX)) this.#view.centreOn(selected);
    }
    [this.#scene, this.#selected] = [scene, selected];
    this.#surface.redraw();
  }

  /** Zooms in until the bus can be told from those around it. */
  closeIn(bus: number): void {
    const view = this.#view;
    if (!view) return;
    const inView = (): number => view.layout.x.filter((_, other) => view.holds(view.spotOf(other))).length;
    view.centreOn(bus);
    for (let before = 0; view.zoom > before && inView() > BUSES_IN_CLOSE_VIEW; view.centreOn(bus)) {
      before = view.zoom;
      view.zoomBy(ZOOM_STEP);
    }
    this.#surface.redraw();
  }

  #zoom(factor: number, about?: Spot): void {
    const chosen = this.#selected === undefined ? undefined : this.#view?.spotOf(this.#selected);
    this.#view?.zoomBy(factor, about ?? (chosen && this.#view.holds(chosen) ? chosen : undefined));
    this.#surface.redraw();
  }

  #onDrag(event: PointerEvent): void {
    const [from, to] = [this.#pointers.get(event.pointerId), spotOf(event)];
    if (!from) return;
    const other = [...this.#pointers.values()].find((each) => each !== from);
    this.#pointers.set(event.pointerId, to);
    this.#draggedPx += distance(from, to);
    if (other) this.#view?.zoomBy(distance(to, other) / (distance(from, other) || 1), other);
    else this.#view?.panBy(to.x - from.x, to.y - from.y);
    this.#surface.redraw();
  }

  #onKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [arrow, zoom] = [ARROWS[event.key], ZOOMS[event.key]];
    if (zoom !== undefined) this.#zoom(zoom);
    else if (arrow && event.shiftKey) this.#view?.panBy(-arrow.x * PAN_PX, -arrow.y * PAN_PX);
    else if (arrow) this.onSelect(this.#busToward(arrow));
    else if (event.key === 'Escape') this.onSelect(undefined);
    else return;
    event.preventDefault();
    this.#surface.redraw();
  }

  #busAt(spot: Spot): number | undefined {
    const view = this.#view;
    const nearest = view && least(view.layout.x.length, (bus) => distance(view.spotOf(bus), spot));
    return view && nearest !== undefined && distance(view.spotOf(nearest), spot) <= REACH_PX ? nearest : undefined;
  }

  #busToward(direction: Spot): number | undefined {
    const view = this.#view;
    if (!view || this.#selected === undefined) return this.#scene?.topology.sources[0];
    const here = view.spotOf(this.#selected);
    const next = least(view.layout.x.length, (bus) => {
      const { x, y } = view.spotOf(bus);
      const ahead = (x - here.x) * direction.x + (y - here.y) * direction.y;
      const aside = (x - here.x) * direction.y + (y - here.y) * direction.x;
      return ahead > 0.5 ? ahead + 2 * Math.abs(aside) : Infinity;
    });
    return next ?? this.#selected;
  }
}

const spotOf = ({ offsetX, offsetY }: MouseEvent): Spot => ({ x: offsetX, y: offsetY });

const distance = (a: Spot, b: Spot): number => Math.hypot(a.x - b.x, a.y - b.y);

function keyOf({ band, topology }: Scene): HTMLElement[] {
  const kinds = new Set(topology.devices.map(({ point }) => deviceSymbol(point)));
  if (topology.kind === 'three-phase') kinds.add('source');
  return [
    element('li', '', symbol('low', 'solid low'), 'under'),
    element('li', '', fixed(band.min, 2), element('span', 'ramp'), `${fixed(band.max, 2)} pu`),
    element('li', '', symbol('high', 'solid high'), 'over'),
    ...[...kinds].map((kind) => element('li', '', symbol(kind, 'ink'), kind)),
  ];
}
