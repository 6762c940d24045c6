import { describe, expect, it } from 'vitest';
import { Survey } from '../../src/cli/listen/survey.js';
import { loadModel } from '../../src/config/load-model.js';
import { client, running } from '../bus/helpers.js';
import { hasMosquitto, startMosquitto } from '../support/brokers.js';
import { configFile, spawnVvo } from '../support/vvo-process.js';

describe.skipIf(!hasMosquitto)('vvo check --listen', () => {
  it('sorts the points of a live bus, and publishes nothing but a rebirth request', async () => {
    const broker = await running(startMosquitto());
    const { bus, messages } = await client(broker, ['vvo/+/status', 'spBv1.0/#']);
    const points = [
      { point: 'load/9/p_mw', topic: 'plant/meter', tag: 'P' },
      { point: 'load/9/q_kvar', topic: 'plant/meter', tag: 'Q' },
      { point: 'load/10/p_mw', topic: 'plant/silent' },
    ];
    const config = configFile({ model: 'ieee14', controls: ['taps'], tags: { points }, sparkplug: { nodes: ['G/N'] } });
    const timer = setInterval(() => {
      const values = { 'tap/8/position': 0, 'bus/99/vm_pu': 1 };
      bus.publish({ topic: 'vvo/ieee14/measurements', payload: JSON.stringify({ time: Date.now(), values }) });
      bus.publish({ topic: 'vvo/ieee14/measurements', payload: '{' });
      bus.publish({ topic: 'plant/meter', payload: '{"P": 29500, "Q": 16600, "Hz": 50}' });
      bus.publish({ topic: 'plant/other', payload: '1' });
    }, 60);
    const flags = ['--listen', '1500ms', '--bus', broker.url, '--topics', 'plant/#', '--json'];
    const { code, stdout } = await spawnVvo(['check', config, ...flags]).ended.finally(() => clearInterval(timer));
    const { arrived, missing, unknown, refused } = JSON.parse(stdout);
    expect(code).toBe(0);
    expect(arrived.map(({ point, value, suspicion }) => [point, value, suspicion])).toEqual([
      ['load/9/p_mw', 29500, 'looks like kW'],
      ['load/9/q_mvar', 16.6, undefined],
      ['tap/8/position', 0, undefined],
    ]);
    expect(missing).toEqual(['load/10/p_mw', 'tap/9/position', 'tap/10/position']);
    expect(unknown.sort()).toEqual(['"Hz" on "plant/meter"', '"bus/99/vm_pu"', 'the topic "plant/other"']);
    expect(refused.map(({ cause }) => cause)).toEqual(['malformed']);
    expect(new Set(messages.map(({ topic }) => topic))).toEqual(new Set(['spBv1.0/G/NCMD/N']));
  });
});

it('names the likely unit of a value that is far from the model, and passes usual ones', async () => {
  // A 12.66 kV feeder, with 100 kW and 60 kvar at bus 2.
  const { network } = await loadModel('feeder33');
  const nowMs = Date.now();
  const suspicion = (point, value, timeMs = nowMs) => {
    const survey = new Survey(network);
    survey.takeFrame({ timeMs, readings: [{ point, value, quality: 'good' }] }, nowMs);
    return survey.findings(new Set(), { 'load/2/p_mw': 0.1, 'load/2/q_mvar': 0.06 }).arrived[0].suspicion ?? 'fine';
  };
  const cases = [
    ['bus/2/vm_pu', 0.93, /fine/],
    ['bus/2/vm_pu', 0, /fine/],
    ['bus/2/vm_pu', 12.5, /like kV$/],
    ['bus/2/vm_pu', 12_500, /like volts$/],
    ['bus/2/vm_pu', 99, /per cent/],
    ['bus/2/vm_pu', 121, /120 V/],
    ['bus/2/vm_kv', 7.3, /√3/],
    ['load/2/p_mw', 0.02, /fine/],
    ['load/2/p_kw', 300, /fine/],
    ['load/2/p_mw', 80, /like kW/],
    ['load/2/p_mw', 80_000, /like W/],
    ['load/2/q_mvar', -40, /like kvar/],
    ['load/2/p_mw', -0.1, /sign/],
    ['load/2/p_kw', 0.1, /too small/],
    ['tap/1/position', 1.0125, /whole step/],
    ['tap/1/position', 25, /range/],
    ['branch/1/in_service', 2, /0 or 1/],
  ];
  for (const [point, value, expected] of cases) expect(suspicion(point, value), `${point} ${value}`).toMatch(expected);
  expect(suspicion('bus/2/vm_pu', 1, nowMs / 1000)).toMatch(/seconds in place of/);
});
