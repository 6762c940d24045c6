import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Observable } from 'rxjs';
import { expect, onTestFinished, vi } from 'vitest';
import { type BusAddress, whenConnected } from '../../src/bus/bus.js';
import { linkOptionsOf } from '../../src/bus/configured-link.js';
import type { Frame } from '../../src/bus/frame.js';
import { type LinkOptions, openLink } from '../../src/bus/link.js';
import type { SetpointsMessage } from '../../src/bus/messages.js';
import { openBus } from '../../src/bus/open-bus.js';
import { openPlantLink } from '../../src/bus/plant-link.js';
import { loadConfig } from '../../src/config/load-config.js';
import { buildNetwork } from '../../src/config/load-model.js';
import { scratchFolder } from '../support/servers.js';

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

export async function plantEnd(bus: BusAddress, network = 'north', advice = true) {
  const link = openPlantLink({ network, bus, advice });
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

/** A folder with these files in it, which goes when the test ends. Returns the path of each. */
export function files<Name extends string>(contents: Record<Name, string | Buffer | object>) {
  const folder = scratchFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const entries = Object.entries(contents).map(([name, content]) => {
    const isJson = typeof content === 'object' && !Buffer.isBuffer(content);
    writeFileSync(join(folder, name), isJson ? JSON.stringify(content, null, 1) : content);
    return [name, join(folder, name)];
  });
  return Object.fromEntries(entries) as Record<Name, string>;
}

/** The link of "north", the IEEE 14-bus system, as a configuration file with these settings gives it. */
export async function configured(settings: object, others = {}) {
  const path = files({ 'north.json': { name: 'north', model: 'ieee14', ...settings }, ...others })['north.json'];
  const config = loadConfig(path);
  return linkOptionsOf(config, await buildNetwork(config));
}

/** The latest value of each point in these frames, or its quality where that is not good. */
export function latest(frames: Frame[]) {
  const readings = frames.flatMap((frame) => frame.readings);
  return Object.fromEntries(readings.map(({ point, value, quality }) => [point, quality === 'good' ? value : quality]));
}

export const expectSoon = (get: () => unknown) => expect.poll(get, { timeout: 30_000, interval: 10 });
