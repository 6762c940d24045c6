/** From the `tags` section and its point list to tags that are checked against the model and against each other. */
import { durationMs } from '../../config/duration.js';
import { type Origins, placeOf } from '../../config/places.js';
import type { TagsSection } from '../../config/sections/tags.js';
import { InputError, type Place } from '../../errors.js';
import { readCsv } from '../../formats/csv/index.js';
import type { Network } from '../../network/model.js';
import { isState, PointTable } from '../../network/points.js';
import { Problems } from '../../problems.js';
import { didYouMean } from '../../suggest.js';
import type { Protocol } from '../bus.js';
import { quote } from '../rejects.js';
import { isSparkplug, parseTopic } from '../sparkplug/topics.js';
import { type PlacedEntry, readPointList } from './point-list.js';
import { describeAddress, keyOf, type Tag, type TagAddress, type TagMap } from './tag.js';

/** Wildcards, and what would end the connection or the command. */
const NOT_IN_TOPIC: Record<Protocol, RegExp> = {
  mqtt: /[+#\p{Cc}\p{Noncharacter_Code_Point}]/u,
  nats: /[\s\p{Cc}]|(^|\.)[*>]?(\.|$)/u,
};
const LONGEST_TOPIC = 1000;
const COMMAND_FIELDS = ['epoch', 'seq', 'time', 'valid_until'];
/** Each suggestion compares a name with all of the model's. */
const MOST_SUGGESTIONS = 5;

/** Throws one `InputError` with all that is wrong. */
export function tagMapOf(config: Origins & { tags: TagsSection }, network: Network, protocol: Protocol): TagMap {
  const { file, points, heartbeats, gather } = config.tags;
  const problems = new Problems();
  const entries: PlacedEntry[] = [
    ...points.map((entry, at) => ({ ...entry, place: placeOf(config, 'tags', 'points', at) })),
    ...((file && problems.attempt(() => readPointList(readCsv(file), problems))) || []),
  ];
  const builder = new TagBuilder(network, protocol, entries);
  const tags = entries.flatMap((entry) => problems.attempt(() => builder.tag(entry)) ?? []);
  const beats = heartbeats.flatMap(({ topic, tag }, at) => {
    const place = placeOf(config, 'tags', 'heartbeats', at);
    return problems.attempt(() => builder.writable({ topic, name: tag }, 'a heartbeat', place)) ?? [];
  });
  problems.throwIfAny();
  return { tags, heartbeats: beats, gatherMs: durationMs(gather) };
}

class TagBuilder {
  readonly #network: Network;
  readonly #protocol: Protocol;
  readonly #readTopics: Set<string>;
  readonly #mapped = new Set<string>();
  /** Who writes to each address. */
  readonly #writers = new Map<string, string>();
  readonly #hasNames = new Map<string, boolean>();
  #points?: PointTable;
  #suggestions = 0;

  constructor(network: Network, protocol: Protocol, entries: readonly PlacedEntry[]) {
    this.#network = network;
    this.#protocol = protocol;
    this.#readTopics = new Set(entries.map(({ topic }) => topic));
  }

  tag(entry: PlacedEntry): Tag {
    const { scale = 1, offset = 0, sign = 1, accuracy, place } = entry;
    this.#points ??= new PointTable(this.#network);
    const resolved = this.#points.resolve(entry.point);
    if (!resolved)
      throw new InputError(`the model has no point ${quote(entry.point)}${this.#suggest(entry.point)}`, place);
    const { point, scale: unit } = resolved;
    const refusal = (problem: string): InputError => new InputError(`${point.name}: ${problem}`, place);
    if (this.#mapped.has(point.name)) throw refusal('is mapped twice');
    this.#mapped.add(point.name);
    if (scale === 0) throw refusal('the scale must not be 0');
    if (Math.abs(sign) !== 1) throw refusal('the sign must be 1 or -1');
    if (accuracy !== undefined && accuracy <= 0) throw refusal('the accuracy must be above 0');
    const address = this.#checked({ topic: entry.topic, name: entry.tag }, place);
    const tag = { ...address, point: point.name, gain: sign * scale * unit, offset: offset * unit };
    if (point.type === 'setting') {
      const { gang } = this.#network.devices[point.device];
      // Devices that move as one may share a command, if it is the same number for each.
      const writer = gang ? `the gang ${gang.id} (× ${gang.direction * tag.gain} + ${tag.offset})` : point.name;
      const command = commandAddressOf(entry);
      return { ...tag, command: command && this.writable(command, writer, place) };
    }
    if (entry.command_topic || entry.command_tag) throw refusal('is no control, so it takes no commands');
    if (isState(point)) return { ...tag, gain: scale, state: sign > 0 ? 'direct' : 'inverted' };
    return { ...tag, accuracy: accuracy && accuracy * unit };
  }

  writable(given: TagAddress, writer: string, place: Place | undefined): TagAddress {
    const address = this.#checked(given, place);
    const refusal = (problem: string): InputError => new InputError(`${describeAddress(address)} ${problem}`, place);
    const earlier = this.#writers.get(keyOf(address)) ?? writer;
    if (earlier !== writer) throw refusal(`would be written for both ${earlier} and ${writer}`);
    this.#writers.set(keyOf(address), writer);
    if (isSparkplug(address)) return address;
    if (this.#readTopics.has(address.topic))
      throw refusal('is also read, so a command would pass for its own read-back');
    if (COMMAND_FIELDS.includes(address.name ?? '')) throw refusal('is a field that every command has already');
    return address;
  }

  #checked({ topic, name }: TagAddress, place: Place | undefined): TagAddress {
    const refusal = (problem: string): InputError => new InputError(`the topic ${quote(topic)} ${problem}`, place);
    if (NOT_IN_TOPIC[this.#protocol].test(topic) || topic.length > LONGEST_TOPIC) {
      throw refusal(`is not one plain ${this.#protocol === 'mqtt' ? 'MQTT topic' : 'NATS subject'}, without wildcards`);
    }
    if (isSparkplug({ topic })) {
      const source = parseTopic(topic)?.source;
      if (!source) throw refusal('must be spBv1.0/GROUP/NODE or spBv1.0/GROUP/NODE/DEVICE');
      if (name === undefined) throw refusal("needs a tag: the Sparkplug metric's name");
      return { topic: source, name };
    }
    const hasName = name !== undefined;
    if (this.#hasNames.get(topic) === !hasName) throw refusal('is used both with a tag and without');
    this.#hasNames.set(topic, hasName);
    return { topic, name };
  }

  #suggest(name: string): string {
    if (this.#suggestions++ >= MOST_SUGGESTIONS) return '';
    return didYouMean(name, this.#points?.points.map((point) => point.name) ?? []);
  }
}

function commandAddressOf({ topic, tag, command_topic, command_tag, place }: PlacedEntry): TagAddress | undefined {
  const target = { topic: command_topic ?? topic };
  if (isSparkplug(target) !== isSparkplug({ topic })) {
    throw new InputError('the topic and the command_topic must both be Sparkplug, or neither', place);
  }
  if (isSparkplug(target)) return { ...target, name: command_tag ?? tag };
  if (command_topic) return { ...target, name: command_tag };
  if (command_tag) throw new InputError('a command_tag needs a command_topic', place);
  return undefined;
}
