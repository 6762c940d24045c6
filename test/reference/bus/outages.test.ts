/** `vvo run` while brokers and replicas fail. The waits are long and idle, so the tests run side by side. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { afterAll, describe, it } from 'vitest';
import { judgeSetpoints } from '../../../src/bus/device-rule.js';
import { loadModel } from '../../../src/config/load-model.js';
import { Bucket } from '../../../src/service/cluster/bucket.js';
import { BROKERS, hasMosquitto, hasNats, startMosquitto, startNatsCluster } from '../../support/brokers.js';
import { steppedPlant } from '../../support/stepped-plant.js';
import { configFile, runVvo, tempFolder, until } from '../../support/vvo-process.js';

const OUTAGE_MS = 30_000;
const FRAME_MS = 250;
const TAKE_OVER_MS = 5000;
const endings = [];
afterAll(() => Promise.all(endings.map((end) => end())));

async function running(starting) {
  const server = await starting;
  endings.push(() => server.stop());
  return server;
}

async function leadingNode({ url, nodes }) {
  const connection = await connect({ servers: url.split(',') });
  const { streams } = await jetstreamManager(connection);
  const leader = await until(async () => (await streams.info('KV_vvo')).cluster.leader);
  await connection.close();
  return nodes[Number(leader.slice(1))];
}

/** A plant on the wall clock. `heard` has each setpoints message, when it came, and what a device makes of it. */
async function livePlant(bus, name) {
  const field = await steppedPlant((await loadModel('ieee14')).network, { bus, name, clock: 'wall' });
  const heard = [];
  field.link.setpoints$.subscribe((message) => {
    const last = heard.findLast(({ verdict }) => verdict === 'accepted');
    heard.push({ ...message, heardMs: Date.now(), verdict: judgeSetpoints(message, last, Date.now()) });
  });
  const timer = setInterval(() => field.send(), FRAME_MS);
  endings.push(() => clearInterval(timer), field.close);
  return { ...field, name, heard };
}

describe.concurrent.each(BROKERS)('the service on $name', ({ available, start }) => {
  const test = it.skipIf(!available);

  test('waits for the broker at start-up, and resumes after a 30 s outage with nothing stale', async ({ expect }) => {
    const broker = await running(start({ started: false }));
    const vvo = await runVvo(['ieee14', '--bus', broker.url, '--mode', 'automatic']);
    await vvo.logged(/cannot reach .*waiting for it/);
    expect((await vvo.get('/readyz')).status).toBe(503);
    await broker.start();
    const { heard } = await livePlant(broker, 'ieee14');
    await until(() => heard.some(({ commands }) => commands.length > 0));
    // What is sent to a broker that has stopped is never acknowledged, which is what tempts a client to resend it.
    await broker.pause();
    await sleep(2500);
    await broker.kill();
    await sleep(OUTAGE_MS);
    const [restartMs, before] = [Date.now(), heard.length];
    await broker.start();
    await until(() => heard.length > before);
    for (const { time, based_on, verdict } of heard.slice(before)) {
      expect(Math.min(Date.parse(time), Date.parse(based_on))).toBeGreaterThanOrEqual(restartMs);
      expect(verdict).toBe('accepted');
    }
  });

  test('says that a password is wrong, and shows it nowhere', async ({ expect }) => {
    const { url } = await running(start({ users: { controller: 'right' } }));
    const state = tempFolder();
    const vvo = await runVvo(['ieee14', '--bus', url.replace('//', '//controller:hunter2@'), '--state', state]);
    await vvo.logged(/wrong user name, password/);
    const paths = ['/metrics', '/readyz', '/api/v1/networks', '/api/v1/networks/ieee14'];
    const pages = await Promise.all(paths.map(async (path) => (await vvo.get(path)).text()));
    const { stdout, stderr } = await vvo.stop();
    const stored = readdirSync(state, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'utf8'));
    expect(stored.length).toBeGreaterThan(0);
    expect([...pages, ...stored, stdout, stderr].join()).not.toContain('hunter2');
  });
});

describe.skipIf(!hasNats || !hasMosquitto).concurrent('three replicas on three NATS nodes', () => {
  async function startReplicas() {
    const [cluster, bus] = await Promise.all([running(startNatsCluster()), running(startMosquitto())]);
    const names = ['north', 'south', 'west'];
    const networks = names.map((name) => ({ name }));
    const config = configFile({
      model: 'ieee14',
      mode: 'automatic',
      bus: { url: bus.url },
      cluster: { url: cluster.url },
      networks,
    });
    const replicas = await Promise.all([1, 2, 3].map(() => runVvo([config])));
    const plants = await Promise.all(names.map((name) => livePlant(bus, name)));
    const leaderOf = ({ name, heard }) =>
      replicas.find((one) =>
        one.logs().some(({ network, epoch }) => network === name && epoch && epoch === heard.at(-1)?.epoch),
      );
    const [north] = plants;
    /** Waits until so many replicas share the networks, after which none is handed over. */
    const sharedBy = (count) => until(() => plants.every(leaderOf) && new Set(plants.map(leaderOf)).size === count);
    /** Waits for the first message of a later leader than the present one. */
    const takeOver = () => {
      const { epoch } = north.heard.at(-1);
      return until(() => north.heard.find((message) => message.epoch > epoch));
    };
    const devices = () =>
      until(async () => {
        const { role, devices } = await (await leaderOf(north).get('/api/v1/networks/north')).json();
        return role === 'leading' && devices.length > 0 && devices;
      });
    return { cluster, north, leader: () => leaderOf(north), sharedBy, takeOver, devices };
  }

  it('replace a killed leader within 5 s, fence off a paused one, and outlive a node', async ({ expect }) => {
    const { cluster, north, leader, sharedBy, takeOver, devices } = await startReplicas();
    await sharedBy(3);
    const { point } = await until(async () => (await devices()).find(({ operations }) => operations > 0));
    expect((await leader().put('north', 'lock-out', { point, locked: true })).ok).toBe(true);
    const { operations } = (await devices()).find((device) => device.point === point);

    const killedMs = Date.now();
    leader().signal('SIGKILL');
    // By the frame that the new leader answered, so that a busy machine's first solve does not count.
    expect(Date.parse((await takeOver()).based_on) - killedMs).toBeLessThanOrEqual(TAKE_OVER_MS);

    await sharedBy(2);
    const paused = leader();
    const logged = paused.logs().length;
    paused.signal('SIGSTOP');
    const { epoch } = await takeOver();
    const before = north.heard.length;
    paused.signal('SIGCONT');
    const hasYielded = ({ network, msg }) => network === 'north' && /no longer leading/.test(msg);
    await until(() => paused.logs().slice(logged).some(hasYielded) && north.heard.length > before + 1);
    expect(north.heard.slice(before).filter((one) => one.epoch < epoch && one.verdict === 'accepted')).toEqual([]);

    await sharedBy(2);
    const node = await leadingNode(cluster);
    // With the leader gone too, the state can come only from the two nodes that are left.
    await Promise.all([leader().stop('SIGKILL'), node.stop()]);
    await takeOver();
    await sharedBy(1);
    expect((await devices()).filter(({ locked }) => locked)).toMatchObject([{ point, operations }]);
  });
});

describe.skipIf(!hasNats).concurrent('a bucket on three NATS nodes', () => {
  it('lets exactly one of three simultaneous writes through', async ({ expect }) => {
    const { nodes } = await running(startNatsCluster());
    const connections = await Promise.all(nodes.map(({ url }) => connect({ servers: url })));
    endings.push(...connections.map((one) => () => one.close()));
    const buckets = connections.map((one) => new Bucket({ name: 'vvo', timeoutMs: 5000 }, () => one));
    for (const bucket of buckets) await until(() => bucket.read('key').catch(() => false));
    for (let round = 0, revision = 0; round < 50; round++) {
      const writes = buckets.map((bucket, at) => bucket.write('key', { tenure: `${at}`, replica: `${at}` }, revision));
      const won = (await Promise.allSettled(writes)).filter(({ status }) => status === 'fulfilled');
      expect(won.length).toBe(1);
      revision = won[0].value;
    }
  });
});
