/** Which Sparkplug metric is which point, and the value that each point has now. */
import type { Network } from '../../network/model.js';
import { isState, PointTable } from '../../network/points.js';
import type { Reading } from '../frame.js';
import type { Quality } from '../messages.js';
import { groupBy, keyOf, readingOf, type Tag, type TagAddress } from '../tags/tag.js';
import type { MetricDefinition } from './edge-node.js';
import { nodeOf } from './topics.js';

/** Edge nodes whose metrics bear the names of the model's points. */
export interface NamedNodes {
  readonly nodes: readonly string[];
  readonly model: Network;
}

const addressOf = ({ source, name }: MetricDefinition): TagAddress => ({ topic: source, name });

export class Bindings {
  readonly #byAddress: Map<string, Tag[]>;
  readonly #byPoint: Map<string, Tag>;
  /** Those of `#byPoint` that a living source's own name made. */
  readonly #madeByName = new Set<Tag>();
  readonly #namedNodes: readonly string[];
  readonly #points?: PointTable;
  readonly #readings = new Map<string, Reading>();

  constructor(tags: readonly Tag[], named: NamedNodes | undefined) {
    this.#byAddress = groupBy(tags, keyOf);
    this.#byPoint = new Map(tags.map((tag) => [tag.point, tag]));
    this.#namedNodes = named?.nodes ?? [];
    this.#points = named && new PointTable(named.model);
  }

  get readings(): Reading[] {
    return [...this.#readings.values()];
  }

  tagOf(point: string): Tag | undefined {
    return this.#byPoint.get(point);
  }

  /** False for a metric that is no point's, or whose point another metric has. */
  bind(metric: MetricDefinition): boolean {
    const address = addressOf(metric);
    if (this.#byAddress.has(keyOf(address))) return true;
    const resolved = this.#namedNodes.includes(nodeOf(metric.source)) && this.#points?.resolve(metric.name);
    if (!resolved || this.#byPoint.has(resolved.point.name)) return false;
    const { point, scale } = resolved;
    const state = isState(point) ? 'direct' : undefined;
    const tag: Tag = { ...address, point: point.name, gain: scale, offset: 0, state, command: address };
    this.#byAddress.set(keyOf(address), [tag]);
    this.#byPoint.set(tag.point, tag);
    this.#madeByName.add(tag);
    return true;
  }

  /** Makes its points' values bad. False if it has none. */
  unbind(metric: MetricDefinition): boolean {
    const key = keyOf(addressOf(metric));
    const [tag] = this.#byAddress.get(key) ?? [];
    this.set(metric, undefined, 'bad');
    if (this.#madeByName.delete(tag)) {
      this.#byAddress.delete(key);
      this.#byPoint.delete(tag.point);
    }
    return tag !== undefined;
  }

  set(metric: MetricDefinition, raw: number | boolean | undefined, quality: Quality): void {
    for (const tag of this.#byAddress.get(keyOf(addressOf(metric))) ?? []) {
      this.#readings.set(tag.point, readingOf(tag, raw, quality));
    }
  }
}
