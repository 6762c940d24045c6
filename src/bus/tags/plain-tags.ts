/** Reads and commands a plant through its own topics. */
import { DEFAULT_CLOCK_SKEW_MS } from '../../estimation/readings.js';
import type { BusMessage, Publication } from '../bus.js';
import { badTime, type Frame, type Reading, tooManyPoints } from '../frame.js';
import type { SetpointsMessage } from '../messages.js';
import { quote } from '../rejects.js';
import { parseTime } from '../time.js';
import { Burst } from './burst.js';
import { type Field, namedFields, qualityOf, scalarOf, wholeField } from './plain-message.js';
import {
  describeAddress,
  groupBy,
  heartbeatOf,
  keyOf,
  rawOf,
  readingOf,
  type Tag,
  type TagAddress,
  type TagMap,
  type TagReports,
} from './tag.js';

export class PlainTags {
  readonly topics: ReadonlySet<string>;
  readonly #byAddress: Map<string, Tag[]>;
  readonly #byPoint: Map<string, Tag>;
  readonly #heartbeats: readonly TagAddress[];
  readonly #maxPoints: number;
  readonly #reports: TagReports;
  readonly #burst: Burst;
  readonly #gathered = new Map<string, Reading>();
  #arrivalMs = 0;

  constructor(map: TagMap, maxPoints: number, reports: TagReports, emit: (frame: Frame) => void) {
    this.topics = new Set(map.tags.map(({ topic }) => topic));
    this.#byAddress = groupBy(map.tags, keyOf);
    this.#byPoint = new Map(map.tags.map((tag) => [tag.point, tag]));
    this.#heartbeats = map.heartbeats;
    this.#maxPoints = maxPoints;
    this.#reports = reports;
    this.#burst = new Burst(map.gatherMs, () => emit(this.#takeFrame()));
  }

  receive({ topic, payload }: BusMessage): void {
    const isMapped = (name?: string): boolean => this.#byAddress.has(keyOf({ topic, name }));
    const fields = isMapped() ? [wholeField(payload)] : namedFields(payload, isMapped);
    if (!fields)
      this.#reports.reject({ cause: 'malformed', message: `${quote(topic)}: the message is no JSON object` });
    else if (fields.length > this.#maxPoints) this.#reports.reject(tooManyPoints(fields.length, this.#maxPoints));
    else for (const field of fields) this.#take(topic, field);
  }

  /** A bare number for each topic without a tag; else one JSON object a topic, with what a device needs to judge it. */
  commands({ commands, epoch, seq, time, valid_until }: SetpointsMessage): Publication[] {
    const writes = commands.flatMap(({ point, value }) => {
      const tag = this.#byPoint.get(point);
      return tag?.command ? [{ ...tag.command, raw: rawOf(tag, value) }] : [];
    });
    writes.push(...this.#heartbeats.map((address) => ({ ...address, raw: heartbeatOf(seq) })));
    return [...groupBy(writes, ({ topic }) => topic)].map(([topic, group]) => {
      const values = Object.fromEntries(group.map(({ name, raw }) => [name, raw]));
      const body = group[0].name === undefined ? group[0].raw : { epoch, seq, time, valid_until, ...values };
      // At QoS 0, a broker keeps nothing for a device that is away.
      return { topic, payload: JSON.stringify(body), qos: 0 };
    });
  }

  close(): void {
    this.#burst.cancel();
  }

  #take(topic: string, field: Field): void {
    const address = { topic, name: field.name };
    const tags = this.#byAddress.get(keyOf(address));
    if (!tags) {
      this.#reports.unknown(address);
      return;
    }
    const refuse = (cause: 'bad_time' | 'bad_value', problem: string): void =>
      this.#reports.reject({ cause, point: tags[0].point, message: `${describeAddress(address)}: ${problem}` });
    const timeMs = parseTime(field.time);
    if (field.time !== undefined && timeMs === undefined) {
      refuse('bad_time', badTime(field.time).message);
      return;
    }
    const raw = scalarOf(field.value);
    const quality = qualityOf(field.quality);
    if (raw === undefined && quality !== 'bad') refuse('bad_value', `${quote(field.value)} is not a number or a state`);
    for (const tag of tags) {
      const isOlder = (timeMs ?? Infinity) < (this.#gathered.get(tag.point)?.timeMs ?? -Infinity);
      if (!isOlder) this.#gathered.set(tag.point, { ...readingOf(tag, raw, quality), timeMs });
    }
    this.#burst.extend();
  }

  /** The frame bears the time of its newest value. One meter whose clock is ahead does not date it in the future. */
  #takeFrame(): Frame {
    this.#arrivalMs = Math.max(Date.now(), this.#arrivalMs + 1);
    const readings = [...this.#gathered.values()].map((one) => ({ ...one, timeMs: one.timeMs ?? this.#arrivalMs }));
    this.#gathered.clear();
    const past = readings.filter(({ timeMs }) => timeMs <= this.#arrivalMs + DEFAULT_CLOCK_SKEW_MS);
    const timeMs = (past.length > 0 ? past : readings).reduce((newest, one) => Math.max(newest, one.timeMs), 0);
    return { timeMs, readings };
  }
}
