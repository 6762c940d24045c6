/** The voltage profile's handling: the choice of a phase, and of a bus. */
import { byId, element, fill, segments } from './dom.js';
import { ProfileDrawing, stripOf } from './profile-drawing.js';
import type { Scene } from './scene.js';
import { least, Surface } from './surface.js';
import { symbol } from './symbols.js';

const REACH_PX = 24;
const PHASES = ['1', '2', '3'];

export class Profile {
  readonly #surface = new Surface(byId<HTMLCanvasElement>('profile'), (pen, width, height) => {
    if (!this.#scene) return;
    const drawing = new ProfileDrawing(pen, this.#scene, width, height);
    drawing.draw(this.#shownPhases(), this.#selected);
    this.#marks = drawing.marks;
  });
  readonly #markPhase = segments(
    byId('phases'),
    [['all', 'All'], ...PHASES.map((phase) => [phase, phase] as const)],
    (phase) => this.#choosePhase(phase),
  );
  #marks: ProfileDrawing['marks'] = [];
  #phases: readonly string[] = [];
  #phase = 'all';
  #scene?: Scene;
  #selected?: number;

  constructor(private readonly onSelect: (bus?: number) => void) {
    const { canvas } = this.#surface;
    canvas.addEventListener('keydown', (event) => this.#onKey(event));
    canvas.addEventListener('click', ({ offsetX, offsetY }) => {
      const near = this.#marks.filter(({ x, y }) => Math.hypot(x - offsetX, y - offsetY) <= REACH_PX);
      const nearest = least(near.length, (mark) => Math.hypot(near[mark].x - offsetX, near[mark].y - offsetY));
      onSelect(near[nearest ?? 0]?.bus);
    });
  }

  show(scene?: Scene, selected?: number): void {
    if (scene !== this.#scene) {
      this.#marks = [];
      this.#phases = [...new Set(scene?.topology.limits.map(({ phase }) => stripOf(phase)))].sort();
      byId('phases').hidden = this.#phases.length < 2;
      fill(byId('profile-key'), ...(scene ? keyOf(scene) : []));
      this.#choosePhase('all');
    }
    [this.#scene, this.#selected] = [scene, selected];
    this.#surface.redraw();
  }

  #shownPhases(): readonly string[] {
    return this.#phase === 'all' ? this.#phases : [this.#phase];
  }

  #choosePhase(phase: string): void {
    this.#phase = phase;
    this.#markPhase(phase);
    this.#surface.redraw();
  }

  #onKey(event: KeyboardEvent): void {
    const scene = this.#scene;
    if (!scene || event.ctrlKey || event.metaKey || event.altKey) return;
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const sign = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (step) {
      const order = [...new Set(this.#marks.toSorted((a, b) => a.x - b.x).map(({ bus }) => bus))];
      this.onSelect(order[order.indexOf(this.#selected ?? -1) + step] ?? this.#selected);
    } else if (sign) {
      const { limits } = scene.topology;
      const isCandidate = (limit: number): boolean =>
        limits[limit].service && this.#shownPhases().includes(stripOf(limits[limit].phase));
      const extreme = least(limits.length, (limit) =>
        isCandidate(limit) ? sign * (scene.present(limit) ?? Number.NaN) : Infinity,
      );
      this.onSelect(limits[extreme ?? -1]?.bus);
    } else if (event.key === 'Escape') this.onSelect(undefined);
    else return;
    event.preventDefault();
  }
}

function keyOf({ topology }: Scene): HTMLElement[] {
  const isFeeder = topology.distance_unit !== undefined;
  return [
    element('li', '', symbol(isFeeder ? 'line' : 'dot', 'solid ink'), 'now'),
    element('li', '', isFeeder ? symbol('line', 'broad') : symbol('ring', 'faint'), 'as optimised'),
    element('li', '', symbol('dashes'), topology.kind === 'three-phase' ? 'limits at the loads' : 'limits'),
    element('li', '', symbol('low', 'solid low'), 'under'),
    element('li', '', symbol('high', 'solid high'), 'over'),
  ];
}
