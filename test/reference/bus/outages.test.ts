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
const FRAME_MS = 1000;
const endings = [];
afterAll(() => Promise.all(endings.map((end) => end())));

async function running(starting) {
  const server = await starting;
  endings.push(() => server.stop());
  return server;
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
    await sleep(1.5 * FRAME_MS);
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

describe.concurrent.skipIf(!hasNats || !hasMosquitto)('three replicas on three NATS nodes', () => {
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
    await until(() => plants.every(leaderOf) && new Set(plants.map(leaderOf)).size === 3);
    /** The first message of a later leader than the present one. */
    const takeOver = () => {
      const { heard } = plants[0];
      const { epoch } = heard.at(-1);
      return until(() => heard.find((message) => message.epoch > epoch));
    };
    return { cluster, north: plants[0], leader: () => leaderOf(plants[0]), takeOver };
  }

  it('fence off a paused leader, replace a killed one within 5 s, and outlive a node', async ({ expect, annotate }) => {
    const { cluster, north, leader, takeOver } = await startReplicas();
    expect((await leader().put('north', 'lock-out', { point: 'tap/8/position', locked: true })).ok).toBe(true);

    const killedMs = Date.now();
    leader().signal('SIGKILL');
    const gapMs = (await takeOver()).heardMs - killedMs;
    await annotate(`controlled again ${gapMs} ms after the leader was killed`);
    expect(gapMs).toBeLessThanOrEqual(5000);

    const paused = await until(leader);
    const logged = paused.logs().length;
    paused.signal('SIGSTOP');
    const { epoch } = await takeOver();
    const before = north.heard.length;
    paused.signal('SIGCONT');
    const hasYielded = ({ network, msg }) => network === 'north' && /no longer leading/.test(msg);
    await until(() => paused.logs().slice(logged).some(hasYielded) && north.heard.length > before + 1);
    expect(north.heard.slice(before).filter((one) => one.epoch < epoch && one.verdict === 'accepted')).toEqual([]);

    const connection = await connect({ servers: cluster.url.split(',') });
    const bucket = await (await jetstreamManager(connection)).streams.info('KV_vvo').finally(() => connection.close());
    expect(bucket.config.num_replicas).toBe(3);
    const lostMs = Date.now();
    (await until(leader)).signal('SIGKILL');
    await cluster.nodes[Number(bucket.cluster.leader.slice(1))].stop();
    await annotate(
      `controlled again ${(await takeOver()).heardMs - lostMs} ms after the bucket's leading node went too`,
    );
    const { devices } = await (await (await until(leader)).get('/api/v1/networks/north')).json();
    expect(devices.filter(({ locked }) => locked).map(({ point }) => point)).toEqual(['tap/8/position']);
  });
});

describe.concurrent.skipIf(!hasNats)('a bucket on three NATS nodes', () => {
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
