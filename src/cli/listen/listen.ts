/** `vvo check --listen`. */
import { setTimeout as sleep } from 'node:timers/promises';
import { filter, firstValueFrom, of, timeout } from 'rxjs';
import type { Bus, BusEvent } from '../../bus/bus.js';
import { linkOptionsOf } from '../../bus/configured-link.js';
import { type LinkOptions, openListener } from '../../bus/link.js';
import { openBus } from '../../bus/open-bus.js';
import { quote } from '../../bus/rejects.js';
import { isSparkplug, nodeOf, parseTopic } from '../../bus/sparkplug/topics.js';
import { channelTopic } from '../../bus/topics.js';
import { describeUrl } from '../../bus/url.js';
import { durationMs } from '../../config/duration.js';
import { InputError } from '../../errors.js';
import { solvePowerflow } from '../../library/powerflow.js';
import type { PointValue } from '../../network/point-values.js';
import type { CheckedNetwork } from '../checks.js';
import { figure, section } from '../network-text.js';
import { counted, print, printJson, warn } from '../output.js';
import { type Arrival, type Findings, Survey } from './survey.js';

export interface ListenFlags {
  readonly listen: string;
  readonly topics?: string;
  readonly brief?: boolean;
  readonly json?: boolean;
}

const CONNECT_PATIENCE_MS = 5000;

/** Listens for all the networks at once. */
export async function listen(networks: readonly CheckedNetwork[], flags: ListenFlags): Promise<void> {
  for (const findings of await Promise.all(networks.map((network) => survey(network, flags)))) {
    if (flags.json) printJson(findings);
    else print(describe(findings, flags).join('\n'));
  }
}

async function survey(model: CheckedNetwork, flags: ListenFlags): Promise<Findings> {
  const { config, network } = model;
  const options = linkOptionsOf(config, network);
  const heard = new Survey(network);
  const link = openListener(options);
  const others = flags.topics === undefined ? [] : [watchOtherTopics(options, flags.topics, heard)];
  link.frames$.subscribe((frame) => heard.takeFrame(frame, Date.now()));
  link.rejects$.subscribe((reject) => heard.takeReject(reject));
  try {
    await Promise.all([link, ...others].map(connection));
    link.events$.subscribe((event) => 'message' in event && warn(event.message));
    process.stderr.write(`Listening to ${describeUrl(options.bus.url)} for ${config.name}, for ${flags.listen}.\n`);
    await sleep(durationMs(flags.listen));
  } finally {
    await Promise.all([link, ...others].map((one) => one.close()));
  }
  const mapped = [...(options.tags?.tags ?? []), ...(options.sparkplug?.tags ?? [])];
  const controlled = network.devices.filter(
    ({ controlled, group }) => controlled && (config.controls?.includes(group) ?? true),
  );
  const { report } = solvePowerflow(model, {});
  return heard.findings(
    new Set([...mapped, ...controlled].map(({ point }) => point)),
    report.converged ? report.values : {},
  );
}

/** A broker that cannot be reached gets a little time, in which each server of a cluster is tried. */
async function connection({ events$ }: Pick<Bus, 'events$'>): Promise<void> {
  const isFinal = (event: BusEvent): boolean =>
    event.type === 'connected' || ('cause' in event && event.cause !== 'unreachable');
  await firstValueFrom(
    events$.pipe(filter(isFinal), timeout({ first: CONNECT_PATIENCE_MS, with: () => of(undefined) })),
  );
  const state = await firstValueFrom(events$);
  if (state.type === 'connected') return;
  throw new InputError(
    'message' in state
      ? state.message.replace('; waiting for it', '')
      : "the broker does not answer; check the URL's scheme and port",
  );
}

/** On a connection of its own, since a broker may deliver twice what two subscriptions match. */
function watchOtherTopics({ network, bus: address, tags, sparkplug }: LinkOptions, topics: string, heard: Survey): Bus {
  const bus = openBus(address, { subscriptions: [topics] });
  const addresses = [tags, sparkplug].flatMap((map) => [
    ...(map?.tags.flatMap((tag) => [tag, tag.command ?? tag]) ?? []),
    ...(map?.heartbeats ?? []),
  ]);
  const placeOf = (topic: string): string =>
    isSparkplug({ topic }) ? nodeOf(parseTopic(topic)?.source ?? topic) : topic;
  const known = new Set([
    ...addresses.map(({ topic }) => placeOf(topic)),
    ...(sparkplug?.named?.nodes ?? []),
    ...(['measurements', 'setpoints', 'advice', 'status'] as const).map((one) =>
      channelTopic(bus.protocol, network, one),
    ),
  ]);
  bus.messages$.subscribe(({ topic }) => known.has(placeOf(topic)) || heard.takeUnknown(`the topic ${quote(topic)}`));
  return bus;
}

function describe(findings: Findings, { brief, listen: duration }: ListenFlags): string[] {
  const { name, frames, arrived, missing, unmeasured, unknown, refused } = findings;
  const text = (value: PointValue | null | undefined): string =>
    typeof value === 'number' ? figure(value) : String(value ?? '');
  const row = ({ point, value, model }: Arrival): string[] => [point, text(value), text(model)];
  const suspect = arrived.filter(({ suspicion }) => suspicion);
  const list = (title: string, names: readonly string[]): string[] =>
    section(
      [title],
      names.map((one) => [one]),
      true,
    );
  return [
    ...section(
      ['arrived', 'latest', 'in the model', 'times'],
      brief ? [] : arrived.map((one) => [...row(one), String(one.count)]),
      true,
    ),
    ...list('missing', missing),
    ...list('unknown', unknown),
    ...section(
      ['suspect', 'latest', 'in the model', 'why'],
      suspect.map((one) => [...row(one), one.suspicion ?? '']),
      true,
    ),
    ...section(
      ['refused', 'times', 'the last'],
      refused.map(({ cause, count, example }) => [cause, String(count), example]),
      true,
    ),
    '',
    `${name}: ${counted(frames, 'frame')} in ${duration}; ${counted(arrived.length, 'point')} arrived, ${missing.length} missing, ` +
      `${unknown.length} unknown, ${suspect.length} suspect; ${unmeasured.length} more of the model's are not measured`,
    ...(frames === 0
      ? ["Nothing arrived: check the network's name, the topics and the broker's access rules, or listen longer."]
      : []),
  ];
}
