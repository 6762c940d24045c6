// Builds the image and runs the stack natively, then follows the data from the simulator to Grafana's data source.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'yaml';
import { buildImage } from './image.mjs';
import { eventually, NativeStack } from './services.mjs';

const readYaml = (path) => parse(readFileSync(path, 'utf8'), { merge: true });
const ok = (what) => console.log(`ok: ${what} (at ${process.uptime().toFixed(0)} s)`);

function checkRules(services) {
  for (const [name, { image, build, healthcheck, ports = [] }] of Object.entries(services)) {
    assert(build || /:v?\d+\.\d+\.\d+/.test(image), `${name}: the image is not pinned`);
    assert(healthcheck?.test, `${name}: no health check`);
    for (const port of ports) assert(port.startsWith('127.0.0.1:'), `${name}: ${port} is not on loopback`);
  }
  ok('every service is pinned, has a health check, and publishes on loopback only');
}

function checkImage({ root, workdir, user }) {
  assert.match(user ?? '', /^[1-9]\d*:/, 'the image must not run as root');
  assert(!existsSync(join(root, workdir, 'node_modules/typescript')), 'the image holds development packages');
  const [megabytes] = execFileSync('du', ['-sm', root], { encoding: 'utf8' }).split('\t');
  ok(`the image's steps run, and add ${megabytes} MB to its base`);
}

async function checkConsole(stack, networks) {
  const [, base, token] =
    /Console: (\S+)#token=(\S+)/.exec(stack.logs.controller) ?? assert.fail('no link was printed');
  for (const path of ['', 'console/main.js', 'console/uplot.js']) assert((await fetch(base + path)).ok, `no /${path}`);
  await eventually(async () => {
    const list = await (
      await fetch(`${base}api/v1/networks`, { headers: { authorization: `Bearer ${token}` } })
    ).json();
    assert.equal(list.writes, 'allowed');
    assert.deepEqual(
      list.networks.map(({ state }) => state),
      networks.map(() => 'controlling'),
    );
  });
  ok('the printed link opens the console, and every network is under control');
}

/** Grafana itself is not run. Its files must be where it looks, and its data source must have the data. */
async function checkGrafana(stack, networks) {
  stack.mount('grafana');
  const provisioned = (file) => readYaml(join(stack.folder, 'grafana/etc/grafana/provisioning', file));
  const home = stack.translate('grafana', stack.services.grafana.environment.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH);
  assert(existsSync(home), 'the home dashboard is not mounted');
  assert(existsSync(join(provisioned('dashboards/vvo.yaml').providers[0].options.path, 'fleet.json')));
  const [{ url }] = provisioned('datasources/prometheus.yaml').datasources;
  const ask = async (path) => (await (await fetch(`${url}/api/v1/${path}`)).json()).data;
  await eventually(async () => {
    const { result } = await ask(`query?query=${encodeURIComponent('vvo_state{job="vvo",state="controlling"} == 1')}`);
    assert.equal(result.length, networks.length);
  });
  assert.equal((await ask('rules')).groups.length, readYaml('deploy/prometheus/alerts.yml').groups.length);
  ok("Grafana's data source has every network's metrics, and the alert rules");
}

const { services } = readYaml('docker-compose.yml');
const { networks } = readYaml('deploy/stack/vvo.yaml');
const folder = mkdtempSync(join(tmpdir(), 'vvo-stack-'));
let stack;
try {
  checkRules(services);
  const image = buildImage(folder);
  checkImage(image);
  stack = await NativeStack.create(services, image, folder);
  await Promise.all(['mosquitto', 'nats', 'prometheus'].map((name) => stack.start(name)));
  await Promise.all(['controller', 'simulator'].map((name) => stack.start(name)));
  ok('Mosquitto, NATS, Prometheus, the controller and the simulator pass their health checks');
  await checkConsole(stack, networks);
  await checkGrafana(stack, networks);
  assert.deepEqual(await stack.stop(), [], 'SIGTERM must end each cleanly');
  ok('each ends cleanly');
} catch (error) {
  for (const [name, log] of Object.entries(stack?.logs ?? {})) console.error(`--- ${name}\n${log.slice(-3000)}`);
  throw error;
} finally {
  await stack?.stop();
  rmSync(folder, { recursive: true, force: true });
}
