/** What a host knows of one edge node: whether it lives, its place in the sequence, and the metrics of its births. */
import type { Quality } from '../messages.js';
import { quote, type Reject } from '../rejects.js';
import { type Metric, membersOf, metricQuality, metricValue, type Payload } from './payload.js';

export interface NodeMessage {
  /** The node, or one of its devices. */
  readonly source: string;
  readonly type: string;
  readonly payload: Payload;
}

export interface MetricDefinition {
  readonly source: string;
  readonly name: string;
  readonly datatype: number;
  readonly alias?: string;
  readonly isTemplateMember: boolean;
}

export interface NodeListener {
  born(metric: MetricDefinition): void;
  value(metric: MetricDefinition, value: number | boolean | undefined, quality: Quality): void;
  stale(metric: MetricDefinition): void;
  reject(reject: Reject): void;
  requestRebirth(): void;
}

interface Source {
  readonly metrics: Map<string, MetricDefinition>;
  readonly namesByAlias: Map<string, string>;
}

const SEQUENCE_LENGTH = 256;
/** A birth is large, so a node that keeps failing is asked for one less and less often. */
const REBIRTH_PAUSES_MS = [1000, 2000, 4000, 8000];

const bdSeqOf = ({ metrics = [] }: Payload): number | undefined => {
  const metric = metrics.find(({ name }) => name === 'bdSeq');
  return metric && Number(metric.longValue ?? metric.intValue);
};

export class EdgeNode {
  readonly #node: string;
  readonly #reorderTimeoutMs: number;
  readonly #listener: NodeListener;
  /** Empty unless the node is alive. */
  readonly #sources = new Map<string, Source>();
  /** By sequence number: those that came before their turn. */
  readonly #early = new Map<number, NodeMessage>();
  #nextSeq = 0;
  #bdSeq?: number;
  #wantsBirth = false;
  #requests = 0;
  #reorderTimer?: NodeJS.Timeout;
  #rebirthTimer?: NodeJS.Timeout;

  constructor(node: string, reorderTimeoutMs: number, listener: NodeListener) {
    this.#node = node;
    this.#reorderTimeoutMs = reorderTimeoutMs;
    this.#listener = listener;
  }

  /** Undefined unless its source is alive. */
  metric(source: string, name: string): MetricDefinition | undefined {
    return this.#sources.get(source)?.metrics.get(name);
  }

  receive(message: NodeMessage): void {
    const { type, payload } = message;
    if (type === 'NDEATH') this.#die(bdSeqOf(payload));
    else if (payload.seq === undefined) this.distrust('malformed', `${type} has no sequence number`);
    else if (type === 'NBIRTH') {
      this.#forget();
      this.#wantsBirth = false;
      this.#requests = 0;
      this.#bdSeq = bdSeqOf(payload);
      this.#nextSeq = Number(payload.seq) % SEQUENCE_LENGTH;
      this.#order(message);
    } else if (this.#sources.size === 0) this.distrust('out_of_sequence', `${type} came without a birth`);
    else this.#order(message);
  }

  /** A change may have been missed, and it will not be sent again: so no value counts until the next birth. */
  distrust(cause: Reject['cause'], problem: string): void {
    this.#listener.reject({ cause, message: `${quote(this.#node)}: ${problem}; asking for a rebirth` });
    this.#forget();
    this.askForBirth();
  }

  /** Asks until one comes, or a death does. */
  askForBirth(): void {
    this.#wantsBirth = true;
    if (this.#rebirthTimer) return;
    this.#listener.requestRebirth();
    const pauseMs = REBIRTH_PAUSES_MS[Math.min(this.#requests++, REBIRTH_PAUSES_MS.length - 1)];
    this.#rebirthTimer = setTimeout(() => {
      this.#rebirthTimer = undefined;
      if (this.#wantsBirth) this.askForBirth();
    }, pauseMs);
  }

  /** For when the host's own connection ends. */
  reset(): void {
    this.#forget();
    clearTimeout(this.#rebirthTimer);
    this.#rebirthTimer = undefined;
  }

  #die(bdSeq: number | undefined): void {
    // The will of an earlier connection may come late. Some nodes say goodbye with their next connection's number.
    const ahead = ((bdSeq ?? Number.NaN) - (this.#bdSeq ?? Number.NaN) + SEQUENCE_LENGTH) % SEQUENCE_LENGTH;
    if (ahead < 0 || ahead > 1) return;
    this.#forget();
    this.#wantsBirth = false;
  }

  #order(message: NodeMessage): void {
    const seq = Number(message.payload.seq) % SEQUENCE_LENGTH;
    const awaited = (): string => `message ${this.#nextSeq} of its sequence`;
    if ((seq - this.#nextSeq + SEQUENCE_LENGTH) % SEQUENCE_LENGTH >= SEQUENCE_LENGTH / 2) {
      this.distrust('out_of_sequence', `${awaited()} was due, and ${seq} came`);
      return;
    }
    this.#early.set(seq, message);
    for (let next = this.#early.get(this.#nextSeq); next; next = this.#early.get(this.#nextSeq)) {
      this.#early.delete(this.#nextSeq);
      this.#nextSeq = (this.#nextSeq + 1) % SEQUENCE_LENGTH;
      this.#apply(next);
    }
    if (this.#early.size === 0) this.#stopWaiting();
    else {
      const giveUp = (): void => this.distrust('out_of_sequence', `${awaited()} never came`);
      this.#reorderTimer ??= setTimeout(giveUp, this.#reorderTimeoutMs);
    }
  }

  #apply({ source, type, payload: { metrics = [] } }: NodeMessage): void {
    if (!type.endsWith('DATA')) this.#bury(source);
    if (type === 'DDEATH') return;
    if (type.endsWith('BIRTH')) this.#define(source, metrics);
    const known = this.#sources.get(source);
    if (known) this.#update(known, metrics);
    else this.distrust('out_of_sequence', `${quote(source)} sent data without a birth`);
  }

  #define(source: string, metrics: readonly Metric[]): void {
    const known: Source = { metrics: new Map(), namesByAlias: new Map() };
    const ambiguous: string[] = [];
    for (const metric of metrics) {
      const { name: root = '', alias } = metric;
      if (alias !== undefined && (known.namesByAlias.get(alias) ?? root) !== root) ambiguous.push(alias);
      if (alias !== undefined) known.namesByAlias.set(alias, root);
      for (const { name, datatype = 0 } of membersOf(metric, root)) {
        known.metrics.set(name, { source, name, datatype, alias, isTemplateMember: name !== root });
      }
    }
    // Some nodes give every metric the alias 0 and go by name. An alias of two metrics is never read or written.
    for (const alias of ambiguous) known.namesByAlias.delete(alias);
    for (const [name, metric] of known.metrics) {
      if (!known.namesByAlias.has(metric.alias ?? '')) known.metrics.set(name, { ...metric, alias: undefined });
    }
    this.#sources.set(source, known);
    for (const metric of known.metrics.values()) this.#listener.born(metric);
  }

  #update(known: Source, metrics: readonly Metric[]): void {
    const members = metrics.flatMap((one) =>
      membersOf(one, one.name || (known.namesByAlias.get(one.alias ?? '') ?? '')),
    );
    // One message may hold several samples of a metric, in any order.
    const newestMs = new Map<string, number>();
    for (const member of members) {
      const definition = known.metrics.get(member.name);
      if (!definition) {
        const metric = member.name ? quote(member.name) : `the alias ${member.alias}`;
        this.distrust('unknown_tag', `${metric} was not in its birth`);
        return;
      }
      const timeMs = Number(member.timestamp ?? 0);
      if (member.isHistorical || timeMs < (newestMs.get(member.name) ?? 0)) continue;
      newestMs.set(member.name, timeMs);
      this.#listener.value(definition, metricValue(member, definition.datatype), metricQuality(member));
    }
  }

  #bury(source: string): void {
    for (const metric of this.#sources.get(source)?.metrics.values() ?? []) this.#listener.stale(metric);
    this.#sources.delete(source);
  }

  #forget(): void {
    for (const source of this.#sources.keys()) this.#bury(source);
    this.#early.clear();
    this.#stopWaiting();
  }

  #stopWaiting(): void {
    clearTimeout(this.#reorderTimer);
    this.#reorderTimer = undefined;
  }
}
