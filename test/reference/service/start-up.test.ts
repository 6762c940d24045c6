import { afterAll, describe, it } from 'vitest';
import { startEmbeddedBroker } from '../../../src/bus/embedded-broker.js';
import { configFile, spawnVvo } from '../../support/vvo-process.js';

const broker = await startEmbeddedBroker();
const { host: taken, port } = new URL(broker.url);
afterAll(() => broker.close());

const run = (config: object) => ['run', configFile({ model: 'ieee14', ...config }), '--bus', broker.url];
const free = ['--http', '127.0.0.1:0'];

describe.concurrent('a start that cannot work ends with status 2 and one line', () => {
  it.for([
    ["the demo's HTTP port is taken", ['demo', 'ieee14', '--http', taken], /the port is taken.*--http/],
    ["the demo's broker port is taken", ['demo', 'ieee14', ...free, '--broker-port', port], /is taken.*--broker-port/],
    ['the model is missing', [...run({ model: 'missing.m' }), ...free], /missing\.m/],
    [
      'the heartbeat would lapse',
      [...run({ service: { valid_for: '1s' } }), ...free],
      /vvo\.json:1: service\.valid_for/,
    ],
    ['a rule names no device', [...run({ control: { devices: { 'tap/99': { tries: 1 } } } }), ...free], /tap\/99/],
  ] as const)('%s', async ([, args, cause], { expect }) => {
    const { code, stderr } = await spawnVvo(args).ended;
    expect([code, stderr.split('\n')]).toEqual([2, [expect.stringMatching(cause), '']]);
  });
});
