/**
 * How long a network goes without setpoints when its leader or a NATS server is lost: three replicas, three NATS
 * servers, and three ieee118 plants that send a frame a second through Mosquitto.
 *
 *   node bench/failover.mjs [--smoke]
 */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { loadModel } from '../dist/src/config/load-model.js';
import { fieldsOf, freePort, startService, withBroker } from './service/rig.mjs';

const MODEL = 'ieee118';
const NAMES = ['north', 'south', 'west'];
const KILLS = process.argv.includes('--smoke') ? 1 : 6;
const TARGET_S = 5;
const PATIENCE_MS = 60_000;
/** A default lease, after which a lease that could not be renewed has shown it. */
const LEASE_MS = 2000;

async function until(look) {
  for (const startMs = performance.now(); performance.now() - startMs < PATIENCE_MS; await sleep(100)) {
    const value = await look();
    if (value) return value;
  }
  throw new Error(`waited in vain for ${look}`);
}

async function startNatsCluster({ folder, start, write }) {
  const ports = [];
  for (const _ of NAMES) ports.push({ client: await freePort(), route: await freePort() });
  const routes = JSON.stringify(ports.map(({ route }) => `nats://127.0.0.1:${route}`));
  const nodes = ports.map(({ client, route }, index) => {
    const settings = [
      `server_name: n${index}`,
      `listen: 127.0.0.1:${client}`,
      `log_file: "${join(folder, `n${index}.log`)}"`,
      `jetstream { store_dir: "${join(folder, `n${index}`)}" }`,
      `cluster { name: bench, listen: 127.0.0.1:${route}, routes: ${routes} }`,
    ];
    return start('nats-server', ['-c', write(`n${index}.conf`, `${settings.join('\n')}\n`)]);
  });
  return { nodes: await Promise.all(nodes), servers: ports.map(({ client }) => `nats://127.0.0.1:${client}`) };
}

async function leadingNode({ nodes, servers }) {
  const connection = await connect({ servers });
  const { version } = connection.info;
  const { cluster } = await (await jetstreamManager(connection)).streams.info('KV_vvo');
  await connection.close();
  return { node: nodes[Number(cluster.leader.slice(1))], version };
}

/** The networks in control of each replica, if each has one. */
async function evenShares(replicas) {
  const shares = await Promise.all(
    replicas.map(async ({ http }) => {
      const metrics = await (await fetch(`http://${http}/metrics`)).text();
      const lines = metrics.split('\n').filter((line) => /^vvo_state\{.*"controlling".* 1$/.test(line));
      return NAMES.filter((name) => lines.some((line) => line.includes(`"${name}"`)));
    }),
  );
  return shares.every(({ length }) => length === 1) && shares.flat();
}

async function measure(site) {
  const cluster = await startNatsCluster(site);
  const startReplica = () => startService(site, NAMES, { model: MODEL, cluster: { url: cluster.servers.join() } });
  const replicas = await Promise.all(NAMES.map(startReplica));
  const fields = await fieldsOf(site.client, NAMES, (await loadModel(MODEL)).network);
  const heard = fields.map((field) => {
    const messages = [];
    field.onSetpoints = ({ epoch }, atMs) => messages.push({ epoch, atMs });
    setInterval(() => field.publish(JSON.stringify(field.plant.advanceTo(Date.now()))), 1000).unref();
    return messages;
  });

  const stopLeader = async (at, signal) => {
    const messages = heard[NAMES.indexOf((await until(() => evenShares(replicas)))[at])];
    await sleep(1000 * Math.random());
    const [{ epoch }, startMs] = [messages.at(-1), performance.now()];
    replicas[at].child.kill(signal);
    const { atMs } = await until(() => messages.find((message) => message.epoch > epoch));
    replicas[at] = await startReplica();
    return (atMs - startMs) / 1000;
  };
  const killed = [];
  for (let kill = 0; kill < KILLS; kill++) killed.push(await stopLeader(kill % replicas.length, 'SIGKILL'));
  const stopped = await stopLeader(0, 'SIGTERM');

  await until(() => evenShares(replicas));
  const { node, version } = await leadingNode(cluster);
  const lostMs = performance.now();
  node.kill('SIGKILL');
  const resumed = heard.map((messages) => until(() => messages.find(({ atMs }) => atMs > lostMs + LEASE_MS)));
  const elected = (await Promise.all(resumed)).map(({ atMs }) => (atMs - lostMs) / 1000);
  return { killed, stopped, elected, version };
}

const { killed, stopped, elected, version } = await withBroker(measure);
const listed = (seconds) => seconds.map((one) => one.toFixed(1)).join(', ');
console.log(`### Failover: three replicas of ${MODEL} on three NATS ${version} servers, a frame a second

| event | seconds until setpoints come again | target |
| --- | --- | --- |
| a leader is killed | ${listed(killed)} | ≤ ${TARGET_S}: ${Math.max(...killed) <= TARGET_S ? 'met' : 'MISSED'} |
| a leader gets SIGTERM | ${listed([stopped])} | |
| the NATS server that leads the bucket is killed, for each network | ${listed(elected)} | |
`);
