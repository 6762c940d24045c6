/** A Sparkplug B 3.0 host application. It has a connection of its own, whose last will is its STATE. */
import type { Bus, BusAddress, BusMessage, Publication } from '../bus.js';
import { type Frame, tooManyPoints } from '../frame.js';
import type { Gate } from '../limits.js';
import type { SetpointsMessage } from '../messages.js';
import { openBus } from '../open-bus.js';
import { Burst } from '../tags/burst.js';
import {
  describeAddress,
  groupBy,
  heartbeatOf,
  keyOf,
  rawOf,
  type TagAddress,
  type TagMap,
  type TagReports,
} from '../tags/tag.js';
import { parseTime } from '../time.js';
import { parseJson } from '../validation.js';
import { Bindings, type NamedNodes } from './bindings.js';
import { EdgeNode, type MetricDefinition, type NodeMessage } from './edge-node.js';
import { DATATYPE, decodePayload, encodePayload, type Metric, valueField } from './payload.js';
import { commandTopic, nodeFilter, nodeOf, parseTopic, stateTopic } from './topics.js';

export interface SparkplugOptions extends TagMap {
  /** Without one, the host only listens, and publishes no STATE. */
  readonly hostId?: string;
  readonly named?: NamedNodes;
  readonly reorderTimeoutMs: number;
  readonly maxDelayMs: number;
  /** With `stream`, frames bear the payloads' time, which need not be near ours. */
  readonly clock: 'wall' | 'stream';
}

export interface HostPorts {
  readonly gate: Gate;
  readonly reports: TagReports;
  emit(frame: Frame): void;
}

/** How far a command may be rounded to fit an integer metric, in the unit of its point. */
const MOST_ROUNDING = 1e-3;
const REBIRTH: Metric = { name: 'Node Control/Rebirth', datatype: DATATYPE.boolean, booleanValue: true };
const HOUSEKEEPING = /^(bdSeq$|(Node Control|Device Control|Properties)\/)/;

export class SparkplugHost {
  readonly bus: Bus;
  readonly #options: SparkplugOptions;
  readonly #ports: HostPorts;
  readonly #bindings: Bindings;
  readonly #nodes: Map<string, EdgeNode>;
  readonly #written: Set<string>;
  readonly #burst: Burst;
  /** Addresses whose last write failed, so that a failing heartbeat is told of once. */
  readonly #failing = new Set<string>();
  #connectedAtMs = 0;
  #newestPayloadMs = 0;
  #frameMs = 0;

  constructor(address: BusAddress, options: SparkplugOptions, ports: HostPorts) {
    const { tags, heartbeats, named, hostId } = options;
    const written = [...tags.flatMap(({ command }) => command ?? []), ...heartbeats];
    const nodes = new Set([...[...tags, ...written].map(({ topic }) => nodeOf(topic)), ...(named?.nodes ?? [])]);
    this.#options = options;
    this.#ports = ports;
    this.#written = new Set(written.map(keyOf));
    this.#bindings = new Bindings(tags, named);
    this.#nodes = new Map([...nodes].map((node) => [node, this.#watch(node)]));
    this.#burst = new Burst(options.gatherMs, () => this.#emitFrame());
    this.bus = openBus(address, {
      subscriptions: [...(hostId ? [stateTopic(hostId)] : []), ...[...nodes].map(nodeFilter)],
      will: hostId ? () => this.#will(hostId) : undefined,
    });
    this.bus.messages$.subscribe((message) => this.#receive(message));
    this.bus.events$.subscribe(({ type }) => {
      if (type === 'connected') this.#announce(true, this.#connectedAtMs);
      for (const node of this.#nodes.values()) {
        if (type === 'connected') node.askForBirth();
        else if (type === 'disconnected') node.reset();
      }
    });
  }

  /** One NCMD or DCMD for each source that has a command or a heartbeat. */
  command({ commands, seq }: SetpointsMessage): void {
    const writes = [
      ...commands.flatMap(({ point, value }) => {
        const tag = this.#bindings.tagOf(point);
        return tag?.command
          ? this.#write(tag.command, () => rawOf(tag, value), MOST_ROUNDING / Math.abs(tag.gain))
          : [];
      }),
      ...this.#options.heartbeats.flatMap((address) =>
        this.#write(address, (datatype) => (datatype === DATATYPE.boolean ? seq % 2 : heartbeatOf(seq)), 0),
      ),
    ];
    for (const [source, group] of groupBy(writes, (write) => write.source)) {
      this.#send(source, [...new Map(group.map(({ name, metric }) => [name, metric])).values()]);
    }
  }

  /** `silent` leaves the STATE to the replica that has taken over. */
  close(silent: boolean): Promise<void> {
    if (!silent) this.#announce(false, Date.now());
    for (const node of this.#nodes.values()) node.reset();
    this.#burst.cancel();
    return this.bus.close();
  }

  #watch(node: string): EdgeNode {
    const { reports } = this.#ports;
    return new EdgeNode(node, this.#options.reorderTimeoutMs, {
      born: (metric) => {
        const address = { topic: metric.source, name: metric.name };
        const isKnown = this.#bindings.bind(metric) || this.#written.has(keyOf(address));
        if (!isKnown && !HOUSEKEEPING.test(metric.name)) reports.unknown(address);
      },
      value: (metric, value, quality) => this.#bindings.set(metric, value, quality),
      stale: (metric) => this.#bindings.unbind(metric) && this.#burst.extend(),
      reject: (reject) => reports.reject(reject),
      requestRebirth: () => this.#send(node, [REBIRTH]),
    });
  }

  #will(hostId: string): Publication {
    this.#connectedAtMs = Date.now();
    return stateOf(hostId, false, this.#connectedAtMs);
  }

  #announce(online: boolean, timeMs: number): void {
    if (this.#options.hostId) this.bus.publish(stateOf(this.#options.hostId, online, timeMs));
  }

  #receive(message: BusMessage): void {
    const { hostId } = this.#options;
    if (hostId && message.topic === stateTopic(hostId)) {
      // The will of an earlier connection, or of the replica before us, must not have the last word.
      const { online } = (parseJson(message.payload) ?? {}) as { online?: unknown };
      if (online === false && !message.retained) this.#announce(true, this.#connectedAtMs);
      return;
    }
    const { source = '', type } = parseTopic(message.topic) ?? {};
    const node = this.#nodes.get(nodeOf(source));
    if (!node || !type || type.endsWith('CMD')) return;
    const refusal = this.#ports.gate.refusal(message, performance.now());
    const payload = refusal ? undefined : decodePayload(message.payload);
    if (refusal?.cause === 'retained') this.#ports.reports.reject(refusal);
    else if (refusal) node.distrust(refusal.cause, refusal.message);
    else if (!payload) node.distrust('malformed', `${type} is not a Sparkplug B payload`);
    else this.#deliver(node, { source, type, payload });
  }

  #deliver(node: EdgeNode, message: NodeMessage): void {
    const { metrics = [], timestamp } = message.payload;
    const { maxPoints } = this.#ports.gate.limits;
    const timeMs = timestamp === undefined ? undefined : Number(timestamp);
    const lateMs = Date.now() - (timeMs ?? Date.now());
    // A will is stamped when its connection begins.
    const isTimed = this.#options.clock === 'wall' && message.type !== 'NDEATH';
    if (metrics.length > maxPoints) node.distrust('too_many_points', tooManyPoints(metrics.length, maxPoints).message);
    else if (message.type !== 'NDEATH' && timeMs !== undefined && parseTime(timeMs) === undefined) {
      node.distrust('bad_time', `${message.type} is stamped ${timestamp}, which is no time in epoch milliseconds`);
    } else if (isTimed && Math.abs(lateMs) > this.#options.maxDelayMs) {
      const offset = `${Math.round(Math.abs(lateMs) / 1000)} s ${lateMs > 0 ? 'behind' : 'ahead of'} our clock`;
      node.distrust('bad_time', `${message.type} is stamped ${offset}`);
    } else {
      if (message.type !== 'NDEATH') this.#newestPayloadMs = Math.max(this.#newestPayloadMs, timeMs ?? 0);
      node.receive(message);
      this.#burst.extend();
    }
  }

  /** Nodes report by exception, so each frame holds every value: one that was not sent again is still true. */
  #emitFrame(): void {
    const { readings } = this.#bindings;
    if (readings.length === 0) return;
    this.#frameMs = Math.max(this.#options.clock === 'wall' ? Date.now() : this.#newestPayloadMs, this.#frameMs + 1);
    this.#ports.emit({ timeMs: this.#frameMs, readings });
  }

  #write(
    address: TagAddress,
    rawFor: (datatype: number) => number,
    tolerance: number,
  ): (MetricDefinition & { metric: Metric })[] {
    const refuse = (problem: string): [] => {
      if (!this.#failing.has(keyOf(address)))
        this.#ports.reports.warn(`cannot write ${describeAddress(address)}: ${problem}`);
      this.#failing.add(keyOf(address));
      return [];
    };
    const definition = this.#nodes.get(nodeOf(address.topic))?.metric(address.topic, address.name ?? '');
    if (!definition) return refuse('its source is offline, or its birth has no such metric');
    if (definition.isTemplateMember) return refuse('it is a member of a template');
    const { name, alias, datatype } = definition;
    const field = valueField(datatype, rawFor(datatype), tolerance);
    if (!field) return refuse(`its datatype cannot hold ${rawFor(datatype)}`);
    this.#failing.delete(keyOf(address));
    // The specification would rather leave the datatype out, but common edge libraries cannot decode without it.
    return [{ ...definition, metric: { ...(alias === undefined ? { name } : { alias }), datatype, ...field } }];
  }

  #send(source: string, metrics: readonly Metric[]): void {
    const timestamp = String(Date.now());
    const payload = encodePayload({ timestamp, metrics: metrics.map((metric) => ({ ...metric, timestamp })) });
    this.bus.publish({ topic: commandTopic(source), payload, qos: 0 });
  }
}

function stateOf(hostId: string, online: boolean, timestamp: number): Publication {
  return { topic: stateTopic(hostId), payload: JSON.stringify({ online, timestamp }), retain: true };
}
