/** What a live bus carried, set against the model and the tag map. */
import type { Frame } from '../../bus/frame.js';
import type { Quality } from '../../bus/messages.js';
import { quote, type Reject } from '../../bus/rejects.js';
import { DEFAULT_CLOCK_SKEW_MS } from '../../estimation/readings.js';
import type { Network } from '../../network/model.js';
import type { PointValue } from '../../network/point-values.js';
import { type Point, PointTable } from '../../network/points.js';
import { UnitJudge } from './suspicion.js';

const MOST_UNKNOWN = 10_000;
const OLD_MS = 5 * 60_000;

export interface Arrival {
  readonly point: string;
  readonly count: number;
  /** The latest, in the point's own unit; null if it was bad. */
  readonly value: PointValue | null;
  readonly quality: Quality;
  readonly model?: PointValue;
  /** Why it looks wrong, if it does. */
  readonly suspicion?: string;
}

export interface Findings {
  readonly name: string;
  readonly frames: number;
  readonly arrived: readonly Arrival[];
  /** Points that are mapped, or are the read-back of a controlled device, and did not arrive. */
  readonly missing: readonly string[];
  /** The model's other points that did not arrive. The estimator does without them. */
  readonly unmeasured: readonly string[];
  readonly unknown: readonly string[];
  readonly refused: readonly { readonly cause: string; readonly count: number; readonly example: string }[];
}

interface Heard {
  readonly count: number;
  readonly value: PointValue;
  readonly quality: Quality;
  readonly ageMs: number;
}

export class Survey {
  readonly #network: Network;
  readonly #table: PointTable;
  readonly #heard = new Map<Point, Heard>();
  readonly #unknown = new Set<string>();
  readonly #refused = new Map<string, Findings['refused'][number]>();
  #frames = 0;

  constructor(network: Network) {
    this.#network = network;
    this.#table = new PointTable(network);
  }

  takeFrame(frame: Frame, nowMs: number): void {
    this.#frames++;
    for (const { point: name, value, quality, timeMs = frame.timeMs } of frame.readings) {
      const resolved = this.#table.resolve(name);
      if (!resolved) {
        this.takeUnknown(quote(name));
        continue;
      }
      const { point, scale } = resolved;
      const count = (this.#heard.get(point)?.count ?? 0) + 1;
      const scaled = typeof value === 'number' ? value * scale : value;
      this.#heard.set(point, { count, value: scaled, quality, ageMs: nowMs - timeMs });
    }
  }

  takeReject({ cause, message, point }: Reject): void {
    if (cause === 'unknown_tag' && point) this.takeUnknown(point);
    else this.#refused.set(cause, { cause, count: (this.#refused.get(cause)?.count ?? 0) + 1, example: message });
  }

  takeUnknown(name: string): void {
    if (this.#unknown.size < MOST_UNKNOWN) this.#unknown.add(name);
  }

  findings(needed: ReadonlySet<string>, modelled: Readonly<Record<string, PointValue>>): Findings {
    const judge = new UnitJudge(this.#network, modelled);
    const arrived = this.#table.points.flatMap((point): Arrival[] => {
      const heard = this.#heard.get(point);
      if (!heard) return [];
      const { count, value, quality, ageMs } = heard;
      const isBad = quality === 'bad';
      const suspicion = isBad ? 'has bad quality' : (judge.suspicion(point, Number(value)) ?? clockSuspicion(ageMs));
      return [
        { point: point.name, count, value: isBad ? null : value, quality, model: modelled[point.name], suspicion },
      ];
    });
    const silent = this.#table.points.filter((point) => !this.#heard.has(point)).map(({ name }) => name);
    return {
      name: this.#network.name,
      frames: this.#frames,
      arrived,
      missing: silent.filter((name) => needed.has(name)),
      unmeasured: silent.filter((name) => !needed.has(name)),
      unknown: [...this.#unknown],
      refused: [...this.#refused.values()],
    };
  }
}

function clockSuspicion(ageMs: number): string | undefined {
  if (ageMs > Date.now() / 2) return 'is dated near 1970: seconds in place of milliseconds?';
  if (ageMs > OLD_MS) return `is dated ${Math.round(ageMs / 60_000)} min ago`;
  return ageMs < -DEFAULT_CLOCK_SKEW_MS ? `is dated ${Math.round(-ageMs / 1000)} s ahead` : undefined;
}
