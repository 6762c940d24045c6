/** Real brokers on free loopback ports. Guard a test with `skipIf(!hasMosquitto)`, and `stop` what it starts. */
import { pbkdf2Sync, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeCertificates } from './certificates.js';
import { canRun, freePort, scratchFolder, server } from './servers.js';

export { hasOpenssl } from './certificates.js';
export { freePort } from './servers.js';

export const hasMosquitto = canRun('mosquitto');
export const hasNats = canRun('nats-server');

export interface BrokerOptions {
  /** `mutual` also demands a client certificate. Either needs `hasOpenssl`. */
  tls?: 'server' | 'mutual';
  /** Passwords by user name. With any, no one gets in without. */
  users?: Record<string, string>;
  /** False to leave the first `start` to the test. */
  started?: boolean;
}

function write(folder: string, name: string, lines: (string | false | undefined)[]) {
  const path = join(folder, name);
  writeFileSync(path, `${lines.filter(Boolean).join('\n')}\n`, { mode: 0o600 });
  return path;
}

function mosquittoPassword([user, password]: [string, string]) {
  const salt = randomBytes(12);
  return `${user}:$7$101$${salt.toString('base64')}$${pbkdf2Sync(password, salt, 101, 64, 'sha512').toString('base64')}`;
}

/** `acl` is the text of an access file. `wsUrl` answers only with `websockets`. */
export async function startMosquitto(options: BrokerOptions & { acl?: string; websockets?: boolean } = {}) {
  const { tls, users, acl, websockets, started = true } = options;
  const folder = scratchFolder();
  const [port, wsPort] = [await freePort(), await freePort()];
  const certificates = tls && makeCertificates(folder);
  const security = certificates
    ? [
        `cafile ${certificates.files.ca}`,
        `certfile ${certificates.server.cert}`,
        `keyfile ${certificates.server.key}`,
        `require_certificate ${tls === 'mutual'}`,
      ]
    : [];
  const config = write(folder, 'mosquitto.conf', [
    process.getuid?.() === 0 && 'user root',
    'set_tcp_nodelay true',
    `allow_anonymous ${!users}`,
    users && `password_file ${write(folder, 'passwords', Object.entries(users).map(mosquittoPassword))}`,
    acl && `acl_file ${write(folder, 'acl', [acl])}`,
    `listener ${port} 127.0.0.1`,
    ...security,
    ...(websockets ? [`listener ${wsPort} 127.0.0.1`, 'protocol websockets', 'socket_domain ipv4', ...security] : []),
  ]);
  const broker = server('mosquitto', folder, config);
  if (started) await broker.start();
  const s = tls ? 's' : '';
  return { ...broker, port, certificates, url: `mqtt${s}://127.0.0.1:${port}`, wsUrl: `ws${s}://127.0.0.1:${wsPort}` };
}

/** `config` is added to the server's own. */
export async function startNats(options: BrokerOptions & { jetstream?: boolean; config?: string } = {}) {
  const { tls, users, jetstream, started = true } = options;
  const folder = scratchFolder();
  const port = await freePort();
  const certificates = tls && makeCertificates(folder);
  const logins = Object.entries(users ?? {}).map(([user, password]) => ({ user, password }));
  const config = write(folder, 'nats.conf', [
    `listen: 127.0.0.1:${port}`,
    jetstream && `jetstream { store_dir: "${folder}" }`,
    users && `authorization { users: ${JSON.stringify(logins)} }`,
    certificates &&
      `tls { cert_file: "${certificates.server.cert}", key_file: "${certificates.server.key}",
             ca_file: "${certificates.files.ca}", verify: ${tls === 'mutual'} }`,
    options.config,
  ]);
  const broker = server('nats-server', folder, config);
  if (started) await broker.start();
  return { ...broker, port, certificates, url: `${tls ? 'tls' : 'nats'}://127.0.0.1:${port}` };
}

/** Three JetStream nodes, named n0 to n2. They elect a leader a moment after this resolves. */
export async function startNatsCluster() {
  const routePorts = [await freePort(), await freePort(), await freePort()];
  const routes = JSON.stringify(routePorts.map((port) => `nats://127.0.0.1:${port}`));
  const nodes = await Promise.all(
    routePorts.map((port, index) =>
      startNats({
        jetstream: true,
        config: `server_name: n${index}\ncluster { name: test, listen: 127.0.0.1:${port}, routes: ${routes} }`,
      }),
    ),
  );
  return {
    nodes,
    url: nodes.map(({ url }) => url).join(','),
    stop: async () => void (await Promise.all(nodes.map((node) => node.stop()))),
  };
}

export type Broker = Awaited<ReturnType<typeof startNats>>;

/** For `describe.each`, to run one suite against both. */
export const BROKERS = [
  { name: 'Mosquitto', available: hasMosquitto, start: (options?: BrokerOptions) => startMosquitto(options) },
  { name: 'NATS', available: hasNats, start: (options?: BrokerOptions) => startNats(options) },
];
