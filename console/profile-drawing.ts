/** Draws voltages against their limits: by distance on a feeder, else by bus, with a strip for each phase. */
import { fixed } from './format.js';
import type { Scene } from './scene.js';
import { Clearance, drawSymbol, type Pen, type Spot, type Theme, theme } from './surface.js';

const PADDING = { left: 52, right: 26, top: 6, bottom: 38, between: 12 };
const MOST_DOTTED = 400;

interface Strip {
  readonly phase: string;
  readonly top: number;
  readonly height: number;
  readonly limits: readonly number[];
}

/** A voltage between phases goes with the leading one: 1-2, 2-3 and 3-1. */
export const stripOf = (phase: string): string => (phase === '1-3' ? '3' : phase.split('-')[0]);

export class ProfileDrawing {
  /** Where each bus's present voltages were drawn. */
  readonly marks: (Spot & { readonly bus: number })[] = [];
  readonly #theme: Theme = theme();
  readonly #isFeeder: boolean;
  readonly #farthest: number;
  readonly #range: readonly [number, number];

  constructor(
    private readonly pen: Pen,
    private readonly scene: Scene,
    private readonly width: number,
    private readonly height: number,
  ) {
    const { topology, picture, band } = scene;
    this.#isFeeder = topology.distance_unit !== undefined;
    this.#farthest = topology.buses.reduce((most, { distance = 0 }) => Math.max(most, distance), 0) || 1;
    let [low, high] = [band.min, band.max];
    for (const pu of [...picture.present_pu, ...picture.optimised_pu]) {
      if (pu !== null) [low, high] = [Math.min(low, pu), Math.max(high, pu)];
    }
    // In hundredths, so that the axis holds still while the voltages move a little.
    const pad = (high - low) * 0.07;
    this.#range = [Math.floor((low - pad) * 100) / 100, Math.ceil((high + pad) * 100) / 100];
  }

  draw(phases: readonly string[], selected?: number): void {
    const { limits, buses } = this.scene.topology;
    const pitch = (this.height - PADDING.top - PADDING.bottom + PADDING.between) / phases.length;
    for (const [row, phase] of phases.entries()) {
      const isShown = (limit: number): boolean =>
        stripOf(limits[limit].phase) === phase && (!this.#isFeeder || buses[limits[limit].bus].distance !== undefined);
      const top = PADDING.top + row * pitch;
      const strip = { phase, top, height: pitch - PADDING.between, limits: [...limits.keys()].filter(isShown) };
      this.#frame(strip);
      if (phase) this.#title(strip);
      if (this.#isFeeder) this.#feeder(strip);
      else this.#grid(strip);
      this.#marks(strip, selected);
    }
    this.#axis();
  }

  #across(share: number): number {
    return PADDING.left + share * (this.width - PADDING.left - PADDING.right);
  }

  #atDistance(distance: number): number {
    return this.#across(0.015 + (0.97 * distance) / this.#farthest);
  }

  #x(bus: number): number {
    const { buses } = this.scene.topology;
    return this.#isFeeder ? this.#atDistance(buses[bus].distance ?? 0) : this.#across((bus + 0.5) / buses.length);
  }

  #y({ top, height }: Strip, pu: number): number {
    const [low, high] = this.#range;
    return top + height * Math.min(1, Math.max(0, (high - pu) / (high - low)));
  }

  #stroke(path: Path2D, colour: string, width: number, dash: number[] = []): void {
    this.pen.strokeStyle = colour;
    this.pen.lineWidth = width;
    this.pen.setLineDash(dash);
    this.pen.stroke(path);
    this.pen.setLineDash([]);
  }

  #text(text: string, { x, y }: Spot, align: CanvasTextAlign, colour = this.#theme.quiet): void {
    this.pen.textAlign = align;
    this.pen.fillStyle = colour;
    this.pen.fillText(text, x, y);
  }

  /** The band is clear, and what lies outside it is shaded. */
  #frame(strip: Strip): void {
    const { pen, scene } = this;
    const [left, right] = [this.#across(0), this.#across(1)];
    pen.fillStyle = this.#theme.sunken;
    pen.fillRect(left, strip.top, right - left, strip.height);
    const [band, edges] = [new Path2D(), new Path2D()];
    for (const { from, to, min, max } of this.#bands(strip)) {
      const [top, bottom] = [max, min].map((pu) => Math.round(this.#y(strip, pu)) + 0.5);
      band.rect(from, top, to - from, bottom - top);
      for (const y of [top, bottom]) line(edges, { x: from, y }, { x: to, y });
    }
    pen.fillStyle = this.#theme.panel;
    pen.fill(band);
    const labels = new Clearance(1);
    const grid = new Path2D();
    for (const [index, pu] of [scene.band.min, scene.band.max, ...ticks(...this.#range, strip.height / 42)].entries()) {
      const y = Math.round(this.#y(strip, pu)) + 0.5;
      if (y < strip.top + 3 || y > strip.top + strip.height - 3 || !labels.claim({ x: 0, y }, 2, 14)) continue;
      const label = fixed(pu, 3).replace(/0$/, '');
      this.#text(label, { x: left - 8, y }, 'right', index < 2 ? this.#theme.ink : this.#theme.quiet);
      if (index >= 2) line(grid, { x: left, y }, { x: right, y });
    }
    this.#stroke(grid, this.#theme.rule, 0.7);
    this.#stroke(edges, this.#theme.quiet, 1, [4, 4]);
  }

  /** A feeder has one band. On a grid each bus may have its own, and neighbours with the same share a stretch. */
  #bands({ limits }: Strip): { from: number; to: number; min: number; max: number }[] {
    const { topology, band } = this.scene;
    if (this.#isFeeder) return [{ from: this.#across(0), to: this.#across(1), ...band }];
    const stretches: { from: number; to: number; min: number; max: number }[] = [];
    for (const limit of limits) {
      const { bus, min_pu: min = 0, max_pu: max = Infinity } = topology.limits[limit];
      const [from, to] = [bus, bus + 1].map((edge) => this.#across(edge / topology.buses.length));
      const last = stretches.at(-1);
      if (last?.min === min && last.max === max) last.to = to;
      else stretches.push({ from, to, min, max });
    }
    return stretches;
  }

  /** Each voltage is joined to the one upstream on its phase. */
  #feeder(strip: Strip): void {
    const { scene } = this;
    const { limits, buses } = scene.topology;
    const firstAt = new Map(strip.limits.toReversed().map((limit) => [limits[limit].bus, limit]));
    const isDense = strip.limits.length > MOST_DOTTED;
    const trace = (voltage: (limit: number) => number | undefined): Path2D => {
      const path = new Path2D();
      for (const limit of strip.limits) {
        const { bus } = limits[limit];
        const parent = buses[bus].parent ?? -1;
        const [pu, upstream] = [voltage(limit), voltage(firstAt.get(parent) ?? -1)];
        if (pu === undefined) continue;
        const here = { x: this.#x(bus), y: this.#y(strip, pu) };
        line(path, upstream === undefined ? here : { x: this.#x(parent), y: this.#y(strip, upstream) }, here);
      }
      return path;
    };
    const optimised = trace((limit) => scene.optimised(limit));
    const present = trace((limit) => scene.present(limit));
    this.#stroke(optimised, this.#theme['band-low'], isDense ? 1.5 : 4);
    this.#stroke(present, this.#theme.ink, isDense ? 0.6 : 1.1);
  }

  #title({ phase, top, height, limits }: Strip): void {
    const between = limits.filter((limit) => this.scene.topology.limits[limit].phase.includes('-'));
    const title = between.length > limits.length / 2 ? `${phase}–${(Number(phase) % 3) + 1}` : phase;
    this.pen.save();
    this.pen.translate(this.#across(1) + 12, top + height / 2);
    this.pen.rotate(Math.PI / 2);
    this.#text(`Phase ${title}`, { x: 0, y: 0 }, 'center', this.#theme.ink);
    this.pen.restore();
  }

  /** A stalk runs from each voltage to where the optimum would have it. */
  #grid(strip: Strip): void {
    const { scene } = this;
    const radius = Math.min(4.5, Math.max(1, (0.4 * this.width) / strip.limits.length));
    const [stalks, rings] = [new Path2D(), new Path2D()];
    for (const limit of strip.limits) {
      const [now, best] = [scene.present(limit), scene.optimised(limit)];
      if (now === undefined || best === undefined) continue;
      const [x, y] = [this.#x(scene.topology.limits[limit].bus), this.#y(strip, best)];
      if (strip.limits.length <= MOST_DOTTED) line(stalks, { x, y: this.#y(strip, now) }, { x, y });
      circle(rings, { x, y }, radius);
    }
    this.#stroke(stalks, this.#theme['band-low'], 1.2);
    this.pen.fillStyle = this.#theme.panel;
    this.pen.fill(rings);
    this.#stroke(rings, this.#theme.faint, 1.2);
  }

  #marks(strip: Strip, selected?: number): void {
    const { pen, scene } = this;
    const { limits } = scene.topology;
    const marks = strip.limits.flatMap((limit) => {
      const [pu, { bus }] = [scene.present(limit), limits[limit]];
      return pu === undefined ? [] : [{ limit, bus, x: this.#x(bus), y: this.#y(strip, pu) }];
    });
    const radius = this.#isFeeder ? 1.9 : Math.min(2.8, Math.max(0.9, (0.3 * this.width) / marks.length));
    const dots = new Path2D();
    for (const mark of marks) {
      this.marks.push(mark);
      if (!this.#isFeeder || (limits[mark.limit].service && marks.length <= MOST_DOTTED)) circle(dots, mark, radius);
    }
    pen.fillStyle = this.#theme.ink;
    pen.fill(dots);
    const clearance = new Clearance(2);
    for (const mark of marks) {
      const side = scene.sideOf(mark.limit);
      if (side && clearance.claim(mark, 5, 5)) drawSymbol(pen, side, mark, this.#theme.panel, this.#theme[side], 1.05);
    }
    for (const mark of marks)
      if (mark.bus === selected) drawSymbol(pen, 'ring', mark, this.#theme.ink, 'transparent', 2);
  }

  #axis(): void {
    const { buses, distance_unit: unit } = this.scene.topology;
    const y = this.height - PADDING.bottom + 12;
    const title = unit ? `${unit} from the source` : 'bus';
    this.#text(title, { x: this.#across(0.5), y: y + 16 }, 'center');
    if (unit) {
      for (const distance of ticks(0, this.#farthest, this.width / 80)) {
        if (unit === 'km' || Number.isInteger(distance))
          this.#text(String(distance), { x: this.#atDistance(distance), y }, 'center');
      }
      return;
    }
    const longest = buses.reduce((most, { name }) => (name.length > most.length ? name : most), '');
    const every = Math.ceil(
      (buses.length * (this.pen.measureText(longest).width * 1.3 + 4)) / (this.#across(1) - this.#across(0)),
    );
    for (let bus = 0; bus < buses.length; bus += every) this.#text(buses[bus].name, { x: this.#x(bus), y }, 'center');
  }
}

function line(path: Path2D, from: Spot, to: Spot): void {
  path.moveTo(from.x, from.y);
  path.lineTo(to.x, to.y);
}

function circle(path: Path2D, { x, y }: Spot, radius: number): void {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, 2 * Math.PI);
}

/** Up to about `most` round values from `low` to `high`. */
function ticks(low: number, high: number, most: number): number[] {
  const rough = (high - low) / Math.max(most, 2);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) =>
    Number(((first + index) * step).toPrecision(8)),
  );
}
