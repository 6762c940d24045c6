/** What the drawings share: the theme's colours, a sharp canvas, and symbols on it. */
import { SYMBOLS, type SymbolName } from './symbols.js';

const COLOURS = ['panel', 'sunken', 'rule', 'ink', 'quiet', 'faint', 'band-low', 'band-high', 'high', 'low'] as const;

export type Theme = Readonly<Record<(typeof COLOURS)[number] | 'font', string>>;

export type Pen = CanvasRenderingContext2D;

export interface Spot {
  readonly x: number;
  readonly y: number;
}

export function theme(): Theme {
  const style = getComputedStyle(document.body);
  const colours = COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)]);
  return { ...Object.fromEntries(colours), font: `11px ${style.fontFamily}` };
}

export function onThemeChange(listener: () => void): void {
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', listener);
}

/** A canvas that is drawn in CSS pixels, at most once a frame. */
export class Surface {
  #isDue = false;

  constructor(
    readonly canvas: HTMLCanvasElement,
    private readonly draw: (pen: Pen, width: number, height: number) => void,
  ) {
    new ResizeObserver(() => this.redraw()).observe(canvas);
    onThemeChange(() => this.redraw());
  }

  redraw(): void {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      const { clientWidth: width, clientHeight: height } = this.canvas;
      const pen = this.canvas.getContext('2d');
      if (!pen || width === 0) return;
      this.canvas.width = Math.round(width * devicePixelRatio);
      this.canvas.height = Math.round(height * devicePixelRatio);
      pen.scale(devicePixelRatio, devicePixelRatio);
      pen.font = theme().font;
      pen.textBaseline = 'middle';
      pen.lineJoin = 'round';
      pen.lineCap = 'round';
      this.draw(pen, width, height);
    });
  }
}

const paths = new Map(Object.entries(SYMBOLS).map(([name, path]) => [name, new Path2D(path)]));

export function drawSymbol(pen: Pen, name: SymbolName, { x, y }: Spot, stroke: string, fill: string, scale = 1): void {
  const path = paths.get(name) as Path2D;
  pen.save();
  pen.translate(x, y);
  pen.scale(scale, scale);
  pen.lineWidth = 1.25 / scale;
  pen.fillStyle = fill;
  pen.strokeStyle = stroke;
  pen.fill(path);
  pen.stroke(path);
  pen.restore();
}

/** Keeps marks from covering each other: what claims a place first keeps it. */
export class Clearance {
  readonly #taken = new Set<number>();

  constructor(private readonly cellPx = 4) {}

  claim({ x, y }: Spot, width: number, height: number): boolean {
    const cell = (position: number): number => Math.round(position / this.cellPx);
    const cells: number[] = [];
    for (let column = cell(x - width / 2); column < cell(x + width / 2); column++) {
      for (let row = cell(y - height / 2); row < cell(y + height / 2); row++) {
        if (this.#taken.has(column * 65_536 + row)) return false;
        cells.push(column * 65_536 + row);
      }
    }
    for (const each of cells) this.#taken.add(each);
    return true;
  }
}

/** The index with the least finite cost, if any. */
export function least(length: number, cost: (index: number) => number): number | undefined {
  let [best, lowest]: [number | undefined, number] = [undefined, Infinity];
  for (let index = 0; index < length; index++) {
    const each = cost(index);
    if (each < lowest) [best, lowest] = [index, each];
  }
  return best;
}
