import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { whenConnected } from '../../../src/bus/bus.js';
import { hasMosquitto, startMosquitto } from '../../support/brokers.js';
import { startRelay } from '../../support/relay.js';
import { hasPysparkplug, startEdge } from '../../support/sparkplug-edge.js';
import {
  client,
  collect,
  configured,
  controllerEnd,
  expectSoon,
  latest,
  running,
  setpoints,
  until,
} from '../helpers.js';

const [INT8, INT16, INT64, UINT8, FLOAT, DOUBLE, BOOLEAN, TEMPLATE] = [1, 2, 4, 5, 9, 10, 11, 19];
const REBIRTH = [{ name: 'Node Control/Rebirth', alias: null, value: true }];

async function host({ url }, settings) {
  const options = await configured({ bus: { url }, ...settings, tags: { gather: '5ms', ...settings.tags } });
  const end = controllerEnd(options.bus, options);
  await whenConnected(end.link);
  return { ...end, values: () => latest(end.frames) };
}

describe.skipIf(!hasMosquitto || !hasPysparkplug)("a Sparkplug host and pysparkplug's edge node", () => {
  const topic = 'spBv1.0/Plant/Edge/Yard';
  const tags = {
    points: [
      { point: 'load/9/p_kw', topic, tag: 'F9/kW' },
      { point: 'tap/8/position', topic: 'spBv1.0/Plant/DDATA/Edge/Yard', tag: 'T1/Tap', command_tag: 'T1/Goto' },
    ],
    heartbeats: [{ topic, tag: 'Beat' }],
  };
  const connect = { 'F9/kW': ['FLOAT', 29500], 'T1/Tap': ['INT16', -3], 'T1/Goto': ['INT16', 0], Beat: ['UINT8', 0] };
  const alive = { 'load/9/p_mw': 29.5, 'tap/8/position': -3 };
  const dead = { 'load/9/p_mw': 'bad', 'tap/8/position': 'bad' };

  it('exchange births, data, commands and a will', async () => {
    const broker = await running(startMosquitto());
    const { link, frames, values, rejects } = await host(broker, { tags });
    const edge = await running(startEdge(broker));
    const commands = collect(edge.commands$);
    edge.tell({ connect });
    await expectSoon(values).toEqual(alive);
    edge.tell({ update: { 'F9/kW': 31000 } });
    await expectSoon(() => latest(frames.slice(-1))).toEqual({ ...alive, 'load/9/p_mw': 31 });
    link.publishAdvice(setpoints(6, { 'tap/8/position': 9 }));
    link.publishSetpoints(setpoints(7, { 'tap/8/position': -2, 'tap/9/position': 1 }));
    const metrics = [
      { name: 'T1/Goto', alias: null, value: -2 },
      { name: 'Beat', alias: null, value: 8 },
    ];
    await expectSoon(() => commands.filter(({ topic }) => topic.includes('DCMD'))).toEqual([
      { topic: 'spBv1.0/Plant/DCMD/Edge/Yard', qos: 0, hasSeq: false, metrics },
    ]);
    await edge.stop();
    await expectSoon(values).toEqual(dead);
    expect(rejects).toEqual([]);
  });

  it('meet through a rebirth when the node came first, and part at its goodbye', async () => {
    const broker = await running(startMosquitto());
    const births = await client(broker, ['spBv1.0/+/DBIRTH/#']);
    const edge = await running(startEdge(broker));
    edge.tell({ connect });
    await until(() => births.messages.length);
    const { values } = await host(broker, { tags });
    await expectSoon(values).toEqual(alive);
    edge.tell({ disconnect: true });
    await expectSoon(values).toEqual(dead);
  });
});

describe.skipIf(!hasMosquitto || !hasPysparkplug)('a Sparkplug host, on payloads that pysparkplug encodes', () => {
  let broker: Awaited<ReturnType<typeof startMosquitto>>;
  let edge: Awaited<ReturnType<typeof startEdge>>;
  let count = 0;
  beforeAll(async () => {
    broker = await startMosquitto();
    edge = await startEdge(broker);
  });
  afterAll(() => Promise.all([edge.stop(), broker.stop()]));

  const METRICS = [
    { name: 'bdSeq', datatype: INT64, longValue: 7 },
    { name: 'bus/9/vm_pu', alias: 0, datatype: FLOAT, floatValue: 1.056 },
    { name: 'LOAD/9/p_kw', alias: '18446744073709551615', datatype: INT64, longValue: '18446744073709551116' },
    { name: 'tap/8/position', alias: 2, datatype: INT8, intValue: 4294967295 },
  ];
  const BORN = { 'bus/9/vm_pu': 1.056, 'load/9/p_mw': -0.5, 'tap/8/position': -1 };
  const STALE = { 'bus/9/vm_pu': 'bad', 'load/9/p_mw': 'bad', 'tap/8/position': 'bad' };
  const tap = (intValue) => [{ alias: 2, intValue }];

  async function bornNode({ seq = 0, metrics = METRICS, sparkplug = {}, settings = (_node) => ({}) } = {}) {
    const node = `N${count++}`;
    const heard = collect(edge.commands$);
    const end = await host(broker, {
      sparkplug: { nodes: [`G/${node}`], ...sparkplug },
      ...settings(`spBv1.0/G/${node}`),
    });
    const send = (type, seq, metrics, more = {}) => {
      const topic = `spBv1.0/G/${type}/${node}${type.startsWith('D') ? '/Dev' : ''}`;
      edge.tell({ topic, payload: { timestamp: Date.now(), seq, metrics, ...more } });
    };
    const commands = () => heard.filter(({ topic }) => topic.split('/')[3] === node).map((command) => command.metrics);
    await expectSoon(() => commands()[0]).toEqual(REBIRTH);
    send('NBIRTH', seq, metrics);
    await until(() => end.frames.length);
    const warnings = () => end.events.filter(({ type }) => type === 'warning').map(({ message }) => message);
    return { ...end, send, commands, warnings, causes: () => end.rejects.map(({ cause }) => cause) };
  }

  it('reads data by alias and without datatypes, round the end of the sequence', async () => {
    const { send, values, causes } = await bornNode({ seq: 254 });
    expect(values()).toEqual(BORN);
    send('NDATA', 255, tap(251));
    send('NDATA', 0, [{ alias: 0, floatValue: 1.01 }]);
    await expectSoon(values).toEqual({ ...BORN, 'tap/8/position': -5, 'bus/9/vm_pu': 1.01 });
    expect(causes()).toEqual([]);
  });

  it('puts messages back in order', async () => {
    const { send, values, causes } = await bornNode({ sparkplug: { reorder_timeout: '1min' } });
    send('NDATA', 2, tap(2));
    send('NDATA', 1, [...tap(1), { alias: 0, floatValue: 1 }]);
    await expectSoon(values).toEqual({ ...BORN, 'tap/8/position': 2, 'bus/9/vm_pu': 1 });
    expect(causes()).toEqual([]);
  });

  it.each([
    ['a gap', 'out_of_sequence', ['NDATA', 2, tap(2)]],
    ['a repeat', 'out_of_sequence', ['NDATA', 0, tap(2)]],
    ['a device without a birth', 'out_of_sequence', ['DDATA', 1, tap(2)]],
    ['an unknown alias', 'unknown_tag', ['NDATA', 1, [{ alias: 99, intValue: 1 }]]],
    ['no sequence number', 'malformed', ['NDATA', undefined, tap(2)]],
    ['old data', 'bad_time', ['NDATA', 1, tap(2), { timestamp: Date.now() - 600_000 }]],
  ])('trusts no value after %s, until the next birth', async (_, cause, message) => {
    const { send, values, causes } = await bornNode({ sparkplug: { reorder_timeout: '20ms' } });
    send(...message);
    await expectSoon(values).toEqual(STALE);
    expect(causes()).toEqual([cause]);
    send('NBIRTH', 0, METRICS);
    await expectSoon(values).toEqual(BORN);
  });

  it('refuses a timestamp that is no date, also on the stream clock', async () => {
    const { send, values, causes } = await bornNode({ settings: () => ({ service: { clock: 'stream' } }) });
    send('NDATA', 1, tap(2), { timestamp: `${Date.now()}000000` });
    await expectSoon(values).toEqual(STALE);
    expect(causes()).toEqual(['bad_time']);
  });

  it('asks for a rebirth after a gap', async () => {
    const { send, commands } = await bornNode({ sparkplug: { reorder_timeout: '20ms' } });
    const before = commands().length;
    send('NDATA', 5, tap(2));
    await expectSoon(() => commands()[before]).toEqual(REBIRTH);
  });

  it('passes over the will of an earlier connection', async () => {
    const { send, values } = await bornNode();
    send('NDEATH', undefined, [{ name: 'bdSeq', datatype: INT64, longValue: 6 }]);
    send('NDATA', 1, tap(4));
    await expectSoon(values).toEqual({ ...BORN, 'tap/8/position': 4 });
    send('NDEATH', undefined, [METRICS[0]], { timestamp: 1 });
    await expectSoon(values).toEqual(STALE);
  });

  it("makes only a dead device's values stale", async () => {
    const { send, values } = await bornNode();
    const member = { name: 'in_service', datatype: BOOLEAN, booleanValue: false };
    send('DBIRTH', 1, [{ name: 'branch/3', datatype: TEMPLATE, templateValue: { metrics: [member] } }]);
    await expectSoon(values).toEqual({ ...BORN, 'branch/3/in_service': false });
    send('DDEATH', 2, []);
    await expectSoon(values).toEqual({ ...BORN, 'branch/3/in_service': 'bad' });
  });

  it('honours quality, null and history', async () => {
    const { send, values } = await bornNode();
    const quality = (intValue) => ({ keys: ['Quality'], values: [{ type: 3, intValue }] });
    send('NDATA', 1, [
      { alias: 0, floatValue: 1, properties: quality(500) },
      { name: 'LOAD/9/p_kw', isNull: true },
      { alias: 2, intValue: 3, timestamp: 20, properties: quality(192) },
      { alias: 2, intValue: 4, timestamp: 10 },
      { alias: 2, intValue: 5, timestamp: 30, isHistorical: true },
    ]);
    await expectSoon(values).toEqual({ ...STALE, 'tap/8/position': 3 });
  });

  it('commands by alias, and sends nothing that a metric cannot hold', async () => {
    const metrics = [
      ...METRICS,
      { name: 'generator/1/vm_setpoint_pu', datatype: UINT8, intValue: 1 },
      { name: 'generator/2/vm_setpoint_pu', datatype: DOUBLE, doubleValue: 1 },
      { name: 'mV', datatype: INT16, intValue: 1000 },
    ];
    const settings = (topic) => ({
      tags: { points: [{ point: 'generator/3/vm_setpoint_pu', topic, tag: 'mV', scale: 0.001 }] },
    });
    const { link, commands, warnings } = await bornNode({ metrics, settings });
    const voltages = Object.fromEntries([1, 2, 3].map((unit) => [`generator/${unit}/vm_setpoint_pu`, 1.0234]));
    link.publishSetpoints(setpoints(1, { 'tap/8/position': 200 }));
    link.publishSetpoints(setpoints(2, { 'tap/8/position': -16, ...voltages }));
    await expectSoon(() => commands().filter(([{ name }]) => name !== REBIRTH[0].name)).toEqual([
      [
        { name: null, alias: 2, value: -16 },
        { name: 'generator/2/vm_setpoint_pu', alias: null, value: 1.0234 },
        { name: 'mV', alias: null, value: 1023 },
      ],
    ]);
    expect(warnings()).toEqual([expect.stringContaining('cannot hold 200'), expect.stringContaining('hold 1.0234')]);
  });
});

describe.skipIf(!hasMosquitto)("a Sparkplug host's STATE", () => {
  const sparkplug = { nodes: ['G/N'], host_id: 'scada' };
  const topic = 'spBv1.0/STATE/scada';
  const statesOf = ({ messages }) => messages.map(({ text }) => JSON.parse(text));

  it('is retained, and has a will of the same timestamp', async () => {
    const broker = await running(startMosquitto());
    const relay = await running(startRelay(broker));
    const watcher = await client(broker, [topic]);
    await host(relay, { sparkplug });
    await until(() => watcher.messages.length);
    const late = await client(broker, [topic]);
    await until(() => late.messages.length);
    await relay.stop();
    const { timestamp } = statesOf(watcher)[0];
    await expectSoon(() => statesOf(late)).toEqual([true, false].map((online) => ({ online, timestamp })));
    expect(Math.abs(Date.now() - timestamp)).toBeLessThan(60_000);
  });

  it("answers another connection's will, and goes offline at the end", async () => {
    const broker = await running(startMosquitto());
    const watcher = await client(broker, [topic]);
    const { link } = await host(broker, { sparkplug });
    await until(() => watcher.messages.length);
    watcher.bus.publish({ topic, payload: '{"online":false,"timestamp":1}', retain: true });
    await until(() => watcher.messages.length === 3);
    await link.close();
    await expectSoon(() => statesOf(watcher).map(({ online }) => online)).toEqual([true, false, true, false]);
  });
});
