import type { Layout } from './layout.js';
import type { Spot } from './surface.js';

const MARGIN_PX = 36;
const MOST_ZOOM = 400;
const MOST_STRETCH = 1.7;
/** With no more buses than this, coordinates are taken for a sketch, which may be stretched, and not for a survey. */
const MOST_SKETCHED = 200;
const WIDEST_LANE_PX = 80;

/** The part of a layout that is in view. It is kept in shares of the whole, so that it survives a change of size. */
export class Viewport {
  zoom = 1;
  width = 0;
  height = 0;
  #centre = { x: 0.5, y: 0.5 };
  readonly #low: Spot;
  readonly #span: Spot;
  /** The size of the whole layout at a zoom of 1. */
  #fitPx = { x: 1, y: 1 };

  constructor(readonly layout: Layout) {
    const [x, y] = [layout.x.toSorted(), layout.y.toSorted()];
    const span = { x: x[x.length - 1] - x[0], y: y[y.length - 1] - y[0] };
    const thinnest = Math.max(span.x, span.y) / 1000 || 1;
    this.#span = { x: Math.max(span.x, thinnest), y: Math.max(span.y, thinnest) };
    this.#low = { x: x[0] - (this.#span.x - span.x) / 2, y: y[0] - (this.#span.y - span.y) / 2 };
  }

  resize(width: number, height: number): void {
    [this.width, this.height] = [width, height];
    const [across, down] = [(width - 2 * MARGIN_PX) / this.#span.x, (height - 2 * MARGIN_PX) / this.#span.y];
    const { kind, x } = this.layout;
    const isToScale = kind === 'map' && x.length > MOST_SKETCHED;
    const most = kind === 'tree' ? WIDEST_LANE_PX : Math.min(across, down) * (isToScale ? 1 : MOST_STRETCH);
    this.#fitPx = { x: Math.min(across, most) * this.#span.x, y: Math.min(down, most) * this.#span.y };
  }

  spotOf(bus: number): Spot {
    const { x, y } = this.#shareOf(bus);
    return {
      x: this.width / 2 + (x - this.#centre.x) * this.#fitPx.x * this.zoom,
      y: this.height / 2 + (y - this.#centre.y) * this.#fitPx.y * this.zoom,
    };
  }

  holds({ x, y }: Spot, insetPx = 0): boolean {
    return x >= insetPx && y >= insetPx && x <= this.width - insetPx && y <= this.height - insetPx;
  }

  /** True if both lie beyond the same edge, so that no line between them can be seen. */
  misses(a: Spot, b: Spot): boolean {
    return (
      Math.max(a.x, b.x) < 0 ||
      Math.max(a.y, b.y) < 0 ||
      Math.min(a.x, b.x) > this.width ||
      Math.min(a.y, b.y) > this.height
    );
  }

  panBy(dxPx: number, dyPx: number): void {
    const within = (share: number): number => (this.zoom === 1 ? 0.5 : Math.min(1, Math.max(0, share)));
    this.#centre = {
      x: within(this.#centre.x - dxPx / (this.#fitPx.x * this.zoom)),
      y: within(this.#centre.y - dyPx / (this.#fitPx.y * this.zoom)),
    };
  }

  /** What lies at `about` stays there. */
  zoomBy(factor: number, about: Spot = { x: this.width / 2, y: this.height / 2 }): void {
    const before = this.zoom;
    this.zoom = Math.min(MOST_ZOOM, Math.max(1, before * factor));
    const growth = this.zoom / before - 1;
    this.panBy((this.width / 2 - about.x) * growth, (this.height / 2 - about.y) * growth);
  }

  centreOn(bus: number): void {
    if (this.zoom > 1) this.#centre = this.#shareOf(bus);
  }

  #shareOf(bus: number): Spot {
    return {
      x: (this.layout.x[bus] - this.#low.x) / this.#span.x,
      y: (this.layout.y[bus] - this.#low.y) / this.#span.y,
    };
  }
}
