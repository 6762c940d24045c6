/** The rules in deploy/access, on real brokers. */
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { whenConnected } from '../../src/bus/bus.js';
import { replica } from '../service/cluster/replicas.js';
import { hasMosquitto, hasNats, startMosquitto, startNats } from '../support/brokers.js';
import { client, controllerEnd, expectSoon, NOON, plantEnd, running, setpoints, until } from './helpers.js';

const users = { controller: 'one', gateway: 'two', viewer: 'three' };
const rules = (name) => readFileSync(new URL(`../../deploy/access/${name}`, import.meta.url), 'utf8');
const variables = Object.entries(users).map(([user, password]) => `VVO_${user.toUpperCase()}_PASSWORD: ${password}\n`);
const natsWithRules = () => startNats({ jetstream: true, config: variables.join('') + rules('nats.conf') });
const login = ({ url }, username) => ({ url, username, password: users[username] });

describe.each([
  {
    name: 'Mosquitto',
    available: hasMosquitto,
    start: () => startMosquitto({ users, acl: rules('mosquitto.acl') }),
    all: ['vvo/#', 'plant/#', 'spBv1.0/#'],
    orders: [
      'vvo/n/setpoints',
      'vvo/n/status',
      'plant/commands/t',
      'spBv1.0/G/NCMD/N',
      'spBv1.0/G/DCMD/N/D',
      'spBv1.0/STATE/h',
    ],
    data: ['vvo/n/measurements', 'plant/data/p', 'spBv1.0/G/NBIRTH/N', 'spBv1.0/G/DDATA/N/D'],
  },
  {
    name: 'NATS',
    available: hasNats,
    start: natsWithRules,
    all: ['vvo.>', 'plant.>'],
    orders: ['vvo.n.setpoints', 'vvo.n.status', 'plant.commands.t'],
    data: ['vvo.n.measurements', 'plant.data.p'],
  },
])('the access rules for $name', ({ available, start, all, orders, data }) => {
  const test = it.skipIf(!available);

  test('let only the controller command, and only the gateway report', async () => {
    const broker = await running(start());
    const { messages } = await client(login(broker, 'viewer'), all);
    for (const user of ['viewer', 'gateway', 'controller']) {
      const { bus } = await client(login(broker, user));
      for (const topic of [...data, ...orders]) bus.publish({ topic, payload: user });
      await bus.close();
    }
    await expectSoon(() => messages.map(({ topic, text }) => `${text} ${topic}`)).toEqual([
      ...data.map((topic) => `gateway ${topic}`),
      ...orders.map((topic) => `controller ${topic}`),
    ]);
  });

  test('carry the loop between the controller and a plant', async () => {
    const broker = await running(start());
    const { link, frames } = controllerEnd(login(broker, 'controller'));
    const plant = await plantEnd(login(broker, 'gateway'), 'north', false);
    await whenConnected(link);
    plant.link.publishFrame({ time: NOON, values: {} });
    link.publishSetpoints(setpoints(1));
    await expectSoon(() => [frames.length, plant.setpoints]).toEqual([1, [setpoints(1)]]);
  });
});

describe.skipIf(!hasNats)('the access rules for NATS', () => {
  it('open the leases and the state to the controller alone', async () => {
    const broker = await running(natsWithRules());
    const tenure = await replica(broker.url.replace('//', '//controller:one@'), { lease: '6s' }).acquire();
    await tenure.save('kept');
    const gateway = await client(login(broker, 'gateway'));
    gateway.bus.publish({ topic: '$KV.vvo.state.north', payload: 'other' });
    await until(() => gateway.events.some(({ type }) => type === 'warning'));
    expect(gateway.events.at(-1).message).toContain('does not allow this user to publish on $KV.vvo.state.north');
    await tenure.save('still ours');
  });
});
