import type { Observable } from 'rxjs';
import { onTestFinished, vi } from 'vitest';
import { type BusAddress, whenConnected } from '../../src/bus/bus.js';
import { type LinkOptions, openLink } from '../../src/bus/link.js';
import type { SetpointsMessage } from '../../src/bus/messages.js';
import { openBus } from '../../src/bus/open-bus.js';
import { openPlantLink } from '../../src/bus/plant-link.js';

export const NOON = '2027-01-15T12:00:00.000Z';

export function collect<Value>(stream: Observable<Value>) {
  const values: Value[] = [];
  stream.subscribe((value) => values.push(value));
  return values;
}

export const until = <Value>(condition: () => Value) => vi.waitUntil(condition, { timeout: 40_000, interval: 10 });

/** Stops a broker when the test ends. */
export async function running<Server extends { stop(): Promise<void> }>(starting: Promise<Server>) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

export function controllerEnd(bus: BusAddress, options: Partial<LinkOptions> = {}) {
  const link = openLink({ network: 'north', bus, ...options });
  onTestFinished(() => link.close());
  return { link, events: collect(link.events$), frames: collect(link.frames$), rejects: collect(link.rejects$) };
}

export async function plantEnd(bus: BusAddress, network = 'north') {
  const link = openPlantLink({ network, bus });
  onTestFinished(() => link.close());
  const heard = {
    events: collect(link.events$),
    setpoints: collect(link.setpoints$),
    advice: collect(link.advice$),
    statuses: collect(link.status$),
  };
  await whenConnected(link);
  return { link, ...heard };
}

export async function bothEnds(bus: BusAddress, options: Partial<LinkOptions> = {}) {
  const controller = controllerEnd(bus, options);
  const plant = await plantEnd(bus, options.network);
  await whenConnected(controller.link);
  return { controller, plant };
}

export async function client(address: BusAddress, subscriptions: string[] = []) {
  const bus = openBus(address, { subscriptions });
  onTestFinished(() => bus.close());
  const messages: { topic: string; text: string; payload: Uint8Array; retained: boolean }[] = [];
  bus.messages$.subscribe((message) => messages.push({ ...message, text: Buffer.from(message.payload).toString() }));
  const events = collect(bus.events$);
  await whenConnected(bus);
  return { bus, messages, events };
}

export function setpoints(seq: number, values: Record<string, number> = {}): SetpointsMessage {
  const commands = Object.entries(values).map(([point, value]) => ({ point, value }));
  return { network: 'north', epoch: 1, seq, time: NOON, valid_until: '2027-01-15T12:00:10.000Z', commands };
}
