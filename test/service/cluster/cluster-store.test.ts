import { jetstream } from '@nats-io/jetstream';
import { Kvm } from '@nats-io/kv';
import { connect } from '@nats-io/transport-node';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Bucket } from '../../../src/service/cluster/bucket.js';
import { openClusterStore } from '../../../src/service/cluster/cluster-store.js';
import { running, until } from '../../bus/helpers.js';
import { hasNats, startNats } from '../../support/brokers.js';
import { startRelay } from '../../support/relay.js';
import { replica } from './replicas.js';

const jetStream = (options = {}) => running(startNats({ jetstream: true, ...options }));

async function buckets({ url }) {
  const connection = await connect({ servers: url });
  onTestFinished(() => connection.close());
  return new Kvm(connection);
}

describe.skipIf(!hasNats)('replicas on JetStream', () => {
  it('have one leader, whose state goes to the next without waiting out the lease', async () => {
    const { url } = await jetStream();
    const tenures = [];
    for (const one of [replica(url, { lease: '6s' }), replica(url, { lease: '6s' })]) {
      void one.acquire().then((tenure) => tenures.push(tenure));
    }
    await until(() => tenures.length);
    expect(await tenures[0].load()).toBeUndefined();
    await tenures[0].save('epoch 1');
    expect(tenures.length).toBe(1);
    await tenures[0].release();
    await until(() => tenures.length === 2);
    expect(tenures.map((tenure) => tenure.isHeld())).toEqual([false, true]);
    expect(await tenures[1].load()).toBe('epoch 1');
    await expect(tenures[0].save('stale')).rejects.toThrow('lease has ended');
  });

  it('stop a leader that is cut off before another takes over', async () => {
    const server = await jetStream();
    const relay = await running(startRelay(server));
    const old = await replica(relay.url).acquire();
    await old.save('budget 7');
    const order = [];
    void old.lost.then((cause) => order.push(cause));
    relay.swallow();
    const next = await replica(server.url).acquire();
    order.push('taken');
    expect(order).toEqual(['its lease could not be renewed in time', 'taken']);
    expect(await next.load()).toBe('budget 7');
  });

  it('know that a lease has ended after a pause, before any timer runs', async () => {
    const tenure = await replica((await jetStream()).url).acquire();
    expect(tenure.isHeld()).toBe(true);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 850);
    expect(tenure.isHeld()).toBe(false);
  });

  it('cannot save over the state of a later leader', async () => {
    const server = await jetStream();
    const old = await replica(server.url, { lease: '1min' }).acquire();
    await old.save('old');
    // A shorter lease than the leader's stands in for a save that was held up on its way.
    const next = await replica(server.url).acquire();
    expect(await next.load()).toBe('old');
    await expect(old.save('stale')).rejects.toThrow();
    expect(await old.lost).toMatch(/has taken over/);
    await next.save('new');
  });

  it('keep a tenure through a save whose answer was lost', async () => {
    const server = await jetStream();
    const relay = await running(startRelay(server));
    const tenure = await replica(relay.url, { lease: '15s' }).acquire();
    await tenure.save('first');
    const bucket = await (await buckets(server)).open('vvo');
    relay.swallow('answers');
    const saving = tenure.save('second');
    await until(async () => (await bucket.get('state.north')).json().text === 'second');
    await relay.stop();
    await relay.restore();
    await saving;
    expect(tenure.isHeld()).toBe(true);
  });

  it('share the networks evenly with replicas that come later', async () => {
    const { url } = await jetStream();
    const join = () => {
      const { acquire } = replica(url, { lease: '600ms' });
      const led = new Set();
      for (const network of ['a', 'b', 'c', 'd', 'e', 'f']) {
        void (async () => {
          for (let tenure = await acquire(network); tenure; tenure = await acquire(network)) {
            led.add(network);
            await tenure.lost;
            led.delete(network);
          }
        })();
      }
      return led;
    };
    const first = join();
    await until(() => first.size === 6);
    const all = [first, join(), join()];
    await until(() => all.every(({ size }) => size === 2));
    expect(all.flatMap((led) => [...led]).sort()).toEqual(['a', 'b', 'c', 'd', 'e', 'f']);
  });

  it('can write on from a revision whose message ID a restarted server has already seen', async () => {
    const connection = await connect({ servers: (await jetStream()).url });
    onTestFinished(() => connection.close());
    const bucket = new Bucket({ name: 'vvo', timeoutMs: 5000 }, () => connection);
    const deed = { tenure: 'a', replica: 'a' };
    await bucket.read('key');
    // What was the write after revision 1 is now revision 1 itself.
    await jetstream(connection).publish('$KV.vvo.key', '{}', { msgID: 'key@1/0' });
    expect(await bucket.write('key', deed, 1)).toBe(2);
    await expect(bucket.write('key', { tenure: 'b', replica: 'b' }, 1)).rejects.toThrow();
    expect(await bucket.read('key')).toMatchObject({ revision: 2, deed });
  });

  it('leave alone a state that they cannot read', async () => {
    const server = await jetStream();
    const bucket = await (await buckets(server)).create('vvo');
    await bucket.put('state.north', '{"version":2}');
    const tenure = await replica(server.url, { lease: '6s' }).acquire();
    await expect(tenure.load()).rejects.toThrow('later version');
    await expect(tenure.save('fresh')).rejects.toThrow('later version');
    expect((await bucket.get('state.north')).string()).toBe('{"version":2}');
  });

  it('say why they cannot lead, and stop waiting when told to', async () => {
    const forgetful = await jetStream();
    await (await buckets(forgetful)).create('vvo', { ttl: 60_000 });
    const locked = await jetStream({ users: { controller: 'right' } });
    const cases = [
      [forgetful.url, /has a TTL/],
      [(await running(startNats())).url, /JetStream must be on/],
      [locked.url.replace('//', '//controller:hunter2@'), /wrong user name, password/],
    ];
    await Promise.all(
      cases.map(async ([url, cause]) => {
        const { acquire, logs, abort } = replica(url, { lease: '500ms' });
        const waiting = acquire();
        await until(() => logs.some((line) => cause.test(line)));
        abort();
        expect(await waiting).toBeUndefined();
        expect(logs.join()).not.toContain('hunter2');
      }),
    );
  });
});

it('refuses a cluster that is not on NATS, and a lease too short to renew', () => {
  const open = (section) => () => openClusterStore({ bucket: 'vvo', lease: '3s', ...section }, () => {});
  expect(open({ url: 'mqtt://broker.invalid' })).toThrow('must be nats://');
  expect(open({ url: 'nats://broker.invalid', lease: '100ms' })).toThrow('at least 500ms');
});
