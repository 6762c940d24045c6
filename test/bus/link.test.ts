import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { whenConnected } from '../../src/bus/bus.js';
import { startEmbeddedBroker } from '../../src/bus/embedded-broker.js';
import { openBus } from '../../src/bus/open-bus.js';
import { BROKERS, hasMosquitto, hasOpenssl, startMosquitto } from '../support/brokers.js';
import { startRelay } from '../support/relay.js';
import { bothEnds, client, controllerEnd, expectSoon, NOON, plantEnd, running, setpoints, until } from './helpers.js';

const frame = (value: number) => ({ time: NOON, values: { 'load/9/p_mw': value } });
const holding = { network: 'north', state: 'holding' as const, mode: 'automatic', alarms: [] };
const failures = (events) => events.filter(({ type }) => type === 'disconnected');

async function expectRoundTrip(address) {
  const { controller, plant } = await bothEnds(address);
  plant.link.publishFrame(frame(29.5));
  controller.link.publishSetpoints(setpoints(1, { 'tap/8/position': 2 }));
  await until(() => controller.frames.length && plant.setpoints.length);
  expect(controller.frames).toEqual([
    { timeMs: Date.parse(NOON), readings: [{ point: 'load/9/p_mw', value: 29.5, quality: 'good' }] },
  ]);
  expect(plant.setpoints).toEqual([setpoints(1, { 'tap/8/position': 2 })]);
}

describe.each(BROKERS)('a link over $name', ({ available, start }) => {
  const test = it.skipIf(!available);
  const tlsTest = it.skipIf(!available || !hasOpenssl);

  test('carries frames in and setpoints out', async () => {
    await expectRoundTrip(await running(start()));
  });

  test('keeps advice off the setpoints channel, and says offline when it closes', async () => {
    const { controller, plant } = await bothEnds(await running(start()));
    controller.link.publishAdvice(setpoints(1));
    controller.link.publishStatus(holding);
    await controller.link.close();
    await until(() => plant.statuses.length === 2);
    expect(plant.advice).toEqual([setpoints(1)]);
    expect(plant.setpoints).toEqual([]);
    expect(plant.statuses).toEqual([holding, { ...holding, state: 'offline' }]);
    expect(controller.link.publishSetpoints(setpoints(2))).toBe(false);
  });

  test('treats wildcards in a name as text', async () => {
    const broker = await running(start());
    const wild = ['+', '*', '#', '>', 'a b.c/d'].map((network) => controllerEnd(broker, { network }));
    await Promise.all(wild.map(({ link }) => whenConnected(link)));
    for (const [index, network] of ['north', '+', '*', '#', '>', 'a b.c/d'].entries()) {
      (await plantEnd(broker, network)).link.publishFrame(frame(index));
    }
    await until(() => wild.every(({ frames }) => frames.length));
    expect(wild.map(({ frames }) => frames.map(({ readings }) => readings[0].value))).toEqual([
      [1],
      [2],
      [3],
      [4],
      [5],
    ]);
  });

  test('counts what it refuses, and goes on', async () => {
    const { controller, plant } = await bothEnds(await running(start()), { limits: { maxBytes: 200, maxPoints: 2 } });
    plant.link.publishFrame('{"time":');
    plant.link.publishFrame(' '.repeat(201));
    plant.link.publishFrame({ time: NOON, values: { a: 1, b: 2, c: 3 } });
    plant.link.publishFrame(frame(7));
    await until(() => controller.frames.length);
    expect(controller.rejects.map(({ cause }) => cause)).toEqual(['malformed', 'too_large', 'too_many_points']);
    expect(controller.frames[0].readings[0].value).toBe(7);
  });

  test('waits for a broker that is down at start-up, and says so once', async () => {
    const broker = await running(start({ started: false }));
    const { link, events } = controllerEnd(broker);
    await until(() => failures(events).length);
    await broker.start();
    await whenConnected(link);
    expect(events.map(({ type }) => type)).toEqual(['connecting', 'disconnected', 'connected']);
    expect(events[1]).toMatchObject({ cause: 'unreachable', message: expect.stringContaining(broker.url) });
  });

  test('delivers no command from before or during an outage after it', async () => {
    const broker = await running(start());
    const relay = await running(startRelay(broker));
    const plant = await plantEnd(broker);
    const { link, events } = controllerEnd(relay);
    await whenConnected(link);
    // A message that is never acknowledged is what makes a client library resend.
    relay.swallow();
    expect(link.publishSetpoints(setpoints(1, { 'tap/8/position': 5 }))).toBe(true);
    await relay.stop();
    await until(() => failures(events).length);
    expect(link.publishSetpoints(setpoints(2, { 'tap/8/position': 6 }))).toBe(false);
    await relay.restore();
    await whenConnected(link);
    link.publishSetpoints(setpoints(3));
    await until(() => plant.setpoints.length);
    expect(plant.setpoints).toEqual([setpoints(3)]);
    expect(failures(events)[0].cause).toBe('lost');
  });

  test('subscribes again after the broker is killed and restarted', async () => {
    const broker = await running(start());
    const { controller, plant } = await bothEnds(broker);
    await broker.kill();
    await until(() => failures(controller.events).length && failures(plant.events).length);
    await broker.start();
    await Promise.all([whenConnected(controller.link), whenConnected(plant.link)]);
    plant.link.publishFrame(frame(3));
    await until(() => controller.frames.length);
    expect(controller.frames[0].readings[0].value).toBe(3);
  });

  test('logs in with a password from the settings or from the URL', async () => {
    const { url } = await running(start({ users: { controller: 'p@ss/word' } }));
    await expectRoundTrip({ url, username: 'controller', password: 'p@ss/word' });
    await expectRoundTrip({ url: url.replace('//', '//controller:p%40ss%2Fword@') });
  });

  test('says that a password is wrong or missing, and never shows it', async () => {
    const { url } = await running(start({ users: { controller: 'right' } }));
    const wrong = controllerEnd({ url: url.replace('//', '//controller:hunter2@') });
    const missing = controllerEnd({ url });
    await until(() => failures(wrong.events).length && failures(missing.events).length);
    expect(wrong.events[1]).toMatchObject({ cause: 'refused', message: expect.stringMatching(/wrong .*password/) });
    expect(missing.events[1].message).toMatch(/wants a user name and password/);
    expect(JSON.stringify(wrong.events)).not.toContain('hunter2');
  });

  tlsTest('works over TLS with a client certificate, and not without', async () => {
    const { url, certificates } = await running(start({ tls: 'mutual' }));
    await expectRoundTrip({ url, tls: certificates.pem });
    const { events } = controllerEnd({ url, tls: { ca: certificates.pem.ca } });
    await until(() => events.length > 1);
    expect(events[1]).toMatchObject({ type: 'disconnected', message: expect.stringContaining('certificate') });
  });

  tlsTest('refuses a server whose certificate it cannot verify', async () => {
    const { events } = controllerEnd({ url: (await running(start({ tls: 'server' }))).url });
    await until(() => events.length > 1);
    expect(events[1]).toMatchObject({ cause: 'tls', message: expect.stringContaining('certificate') });
  });

  test('never falls back from TLS to plain text', async () => {
    const { url } = await running(start());
    const { events } = controllerEnd({ url: url.replace('mqtt:', 'mqtts:').replace('nats:', 'tls:') });
    await until(() => events.length > 1);
    expect(events[1].type).toBe('disconnected');
  });
});

describe.skipIf(!hasMosquitto)('a link over Mosquitto alone', () => {
  it('works over WebSockets', async () => {
    await expectRoundTrip({ url: (await running(startMosquitto({ websockets: true }))).wsUrl });
  });

  it.skipIf(!hasOpenssl)('works over secure WebSockets', async () => {
    const { wsUrl, certificates } = await running(startMosquitto({ websockets: true, tls: 'server' }));
    await expectRoundTrip({ url: wsUrl, tls: { ca: certificates.pem.ca } });
  });

  it('does not take a retained frame for a fresh one', async () => {
    const broker = await running(startMosquitto());
    const { bus, messages } = await client(broker, ['vvo/#']);
    bus.publish({ topic: 'vvo/north/measurements', payload: JSON.stringify(frame(1)), retain: true });
    await until(() => messages.length);
    const { frames, rejects } = controllerEnd(broker);
    await until(() => rejects.length);
    bus.publish({ topic: 'vvo/north/measurements', payload: JSON.stringify(frame(2)), retain: true });
    await until(() => frames.length);
    expect(rejects.map(({ cause }) => cause)).toEqual(['retained']);
    expect(frames.map(({ readings }) => readings[0].value)).toEqual([2]);
  });

  it('retains the status but never setpoints, and restores the status after an outage', async () => {
    const broker = await running(startMosquitto());
    const { controller, plant } = await bothEnds(broker);
    controller.link.publishSetpoints(setpoints(1));
    controller.link.publishStatus(holding);
    await until(() => plant.statuses.length);
    const late = await client(broker, ['vvo/north/setpoints', 'vvo/north/status']);
    await until(() => late.messages.length);
    expect(late.messages.map(({ topic }) => topic)).toEqual(['vvo/north/status']);
    await broker.kill();
    await broker.start();
    await until(() => plant.statuses.length === 2);
    expect(plant.statuses[1]).toEqual(holding);
  });

  it('leaves a last will for each network', async () => {
    const broker = await running(startMosquitto());
    const relay = await running(startRelay(broker));
    const { messages } = await client(broker, ['vvo/+/status']);
    await Promise.all(['north', 'south'].map((network) => whenConnected(controllerEnd(relay, { network }).link)));
    await relay.stop();
    await until(() => messages.length === 2);
    expect(Object.fromEntries(messages.map(({ topic, text }) => [topic, JSON.parse(text)]))).toEqual({
      'vvo/north/status': { network: 'north', state: 'offline', alarms: [] },
      'vvo/south/status': { network: 'south', state: 'offline', alarms: [] },
    });
  });

  it('closes in silence when another replica has taken over', async () => {
    const broker = await running(startMosquitto());
    const { controller, plant } = await bothEnds(broker);
    await controller.link.close({ silent: true });
    const successor = controllerEnd(broker);
    successor.link.publishStatus(holding);
    await until(() => plant.statuses.length);
    expect(plant.statuses).toEqual([holding]);
  });
});

describe('the embedded broker', () => {
  it('carries a link', async () => {
    const broker = await startEmbeddedBroker();
    onTestFinished(() => broker.close());
    await expectRoundTrip(broker);
  });

  it('rejects a port that is taken', async () => {
    const broker = await startEmbeddedBroker();
    onTestFinished(() => broker.close());
    const port = Number(new URL(broker.url).port);
    await expect(startEmbeddedBroker({ port })).rejects.toMatchObject({ code: 'EADDRINUSE' });
  });
});

it('closes a bus that never connected', async () => {
  const bus = openBus(await running(startMosquitto({ started: false })), { subscriptions: [] });
  const connected = whenConnected(bus);
  await bus.close();
  await expect(connected).rejects.toThrow();
});

it.each(['mqtt', 'nats'])('hangs up on a %s server that never answers', async (scheme) => {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const bus = openBus({ url: `${scheme}://127.0.0.1:${server.address().port}` }, { subscriptions: [] });
  const [socket] = await once(server, 'connection');
  socket.on('error', () => {}).resume();
  await bus.close();
  await expectSoon(() => socket.closed).toBe(true);
});
