import { describe, expect, it } from 'vitest';
import { whenConnected } from '../../../src/bus/bus.js';
import { namedFields, qualityOf } from '../../../src/bus/tags/plain-message.js';
import { BROKERS } from '../../support/brokers.js';
import { client, configured, controllerEnd, expectSoon, latest, NOON, running, setpoints, until } from '../helpers.js';

const POINTS = `point,topic,tag,scale,offset,sign,accuracy,command_topic,command_tag
load/9/p_kw,meter,P,,,-1,50
bus/9/vm_pu,meter,volts.a,0.001
branch/3/in_service,breaker,,,,-1
branch/4/in_service,double-bit,,,-1
tap/8/position,oltc,,,-17,,,oltc-set
generator/2/vm_setpoint_pu,avr,ref,0.01,,,,orders,avr2
`;

describe.each(BROKERS)('tags over $name', ({ available, start }) => {
  const test = it.skipIf(!available);

  async function ends(gather = '5ms') {
    const broker = await running(start());
    const tags = { file: 'points.csv', gather, heartbeats: [{ topic: 'orders', tag: 'beat' }] };
    const options = await configured({ bus: { url: broker.url }, tags }, { 'points.csv': POINTS });
    const controller = controllerEnd(options.bus, options);
    const plant = await client(broker, ['oltc-set', 'orders']);
    await whenConnected(controller.link);
    const send = (topic, body) =>
      plant.bus.publish({ topic, payload: typeof body === 'string' ? body : JSON.stringify(body) });
    return { ...controller, plant, send, values: () => latest(controller.frames) };
  }

  test('make one frame of a burst of JSON and bare numbers, in the units of the points', async () => {
    const { send, frames } = await ends('400ms');
    send('meter', { time: '2020-01-01T00:00:00Z', P: -29500, volts: { a: { value: '1056', quality: 'Uncertain' } } });
    send('breaker', 'OFF');
    send('double-bit', '1');
    send('oltc', ' 15\n');
    await until(() => frames.length);
    const [{ timeMs, readings }] = frames;
    const ownMs = Date.UTC(2020, 0);
    expect(readings).toEqual([
      { point: 'load/9/p_mw', value: 29.5, quality: 'good', accuracy: 0.05, timeMs: ownMs },
      { point: 'bus/9/vm_pu', value: 1.056, quality: 'uncertain', timeMs: ownMs },
      { point: 'branch/3/in_service', value: true, quality: 'good', timeMs },
      { point: 'branch/4/in_service', value: false, quality: 'good', timeMs },
      { point: 'tap/8/position', value: -2, quality: 'good', timeMs },
    ]);
    expect(Math.abs(Date.now() - timeMs)).toBeLessThan(60_000);
  });

  test('take what cannot be read as bad, and tell of an unknown tag once', async () => {
    const { send, values, rejects } = await ends();
    send('meter', 'P=5');
    send('meter', { P: 1, extra: 1, time: 'noon' });
    send('meter', { P: null, extra: 2 });
    send('oltc', '1,5');
    send('double-bit', '3');
    const bad = { 'load/9/p_mw': 'bad', 'tap/8/position': 'bad', 'branch/4/in_service': 'bad' };
    await expectSoon(values).toEqual(bad);
    expect(rejects.map(({ cause }) => cause)).toEqual([
      'malformed',
      'bad_time',
      'unknown_tag',
      'bad_value',
      'bad_value',
    ]);
  });

  test('map commands back, and never advice', async () => {
    const { link, plant } = await ends();
    link.publishAdvice(setpoints(1, { 'tap/8/position': 9 }));
    const message = setpoints(2, { 'tap/8/position': -1, 'generator/2/vm_setpoint_pu': 1.045, 'tap/9/position': 4 });
    link.publishSetpoints(message);
    await expectSoon(() => plant.messages.map(({ topic, text }) => [topic, JSON.parse(text)])).toEqual([
      ['oltc-set', 16],
      ['orders', { epoch: 1, seq: 2, time: NOON, valid_until: message.valid_until, avr2: 104.5, beat: 3 }],
    ]);
  });
});

describe("a gateway's JSON", () => {
  const read = (json) => namedFields(Buffer.from(JSON.stringify(json)), () => false);

  it('may list its tags, each with a quality and a time', () => {
    expect(
      read({
        timestamp: 1,
        values: [
          { id: 'Ch.Dev.P', v: 5, q: false, t: 2 },
          { id: 'Q', v: 6 },
        ],
      }),
    ).toEqual([
      { name: 'Ch.Dev.P', value: 5, quality: false, time: 2 },
      { name: 'Q', value: 6, quality: undefined, time: 1 },
    ]);
  });

  it('may have quantities named V and Q, and one quality for all', () => {
    const fields = read({ Quality: 'bad', feeder: { V: 230, Q: 192 } });
    expect(fields).toEqual([
      { name: 'feeder.V', value: 230, quality: 'bad' },
      { name: 'feeder.Q', value: 192, quality: 'bad' },
    ]);
  });

  it('is good only where it says so, or says nothing', () => {
    const qualities = [undefined, 'GOOD', true, 192, 'Uncertain_LastUsable', 68, 0, false, null, 'fine'].map(qualityOf);
    expect(qualities.join(' ')).toBe('good good good good uncertain uncertain bad bad bad bad');
  });
});
