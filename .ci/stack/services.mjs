// Runs the services of docker-compose.yml as native programs, with their own commands, files and health checks. Only
// addresses and paths change: each port becomes a free one on loopback, and each volume a scratch folder.
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const PORTS = { mosquitto: [1883], nats: [4222, 8222], controller: [9464], prometheus: [9090] };
const IMAGE_ENTRYPOINTS = { prometheus: ['prometheus'] };
const PATIENCE_MS = 40_000;

async function freePorts(wanted) {
  const servers = wanted.map(() => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = new Map(wanted.map((port, index) => [port, servers[index].address().port]));
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Tries until `attempt` no longer throws. */
export async function eventually(attempt) {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(250)) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export class NativeStack {
  #children = [];
  logs = {};

  static async create(services, image, folder) {
    return Object.assign(new NativeStack(), {
      services,
      image,
      folder,
      ports: await freePorts(Object.values(PORTS).flat()),
    });
  }

  /** The text, as the named service must have it to run here. */
  translate(name, text) {
    let native = text.replace(/^listener 1883$/m, `listener ${this.ports.get(1883)} 127.0.0.1`);
    native = native.replace(/([a-z][\w-]*|0\.0\.0\.0|127\.0\.0\.1):(\d{4})\b/g, (address, host, port) => {
      const owner = /^\d/.test(host) ? name : host;
      const isKnown = PORTS[owner]?.includes(Number(port));
      assert(isKnown || owner === name, `${name} names ${address}, where nothing listens`);
      return isKnown ? `127.0.0.1:${this.ports.get(Number(port))}` : address;
    });
    for (const [, target] of this.#volumes(name)) {
      native = native.replace(new RegExp(`(?<=^|[\\s=])${target}(?=$|[\\s/])`, 'gm'), join(this.folder, name, target));
    }
    return native;
  }

  #volumes(name) {
    return (this.services[name].volumes ?? []).map((volume) => volume.split(':'));
  }

  /** Copies the service's files, translated, to its scratch folder. */
  mount(name) {
    for (const [source, target] of this.#volumes(name)) {
      const path = join(this.folder, name, target);
      if (source.startsWith('.')) cpSync(source, path, { recursive: true });
      else mkdirSync(path, { recursive: true });
    }
    for (const entry of readdirSync(join(this.folder, name), { recursive: true })) {
      const path = join(this.folder, name, entry);
      if (statSync(path).isFile()) writeFileSync(path, this.translate(name, readFileSync(path, 'utf8')));
    }
  }

  /** Resolves once its health check passes. */
  async start(name) {
    const { build, entrypoint, command, healthcheck } = this.services[name];
    const { root, workdir, env } = this.image;
    const PATH = [join(root, 'usr/local/bin'), process.env.PATH, '/usr/sbin'].join(delimiter);
    const options = { cwd: join(root, workdir), env: { PATH, ...env } };
    const native = (words) => words.map((word) => this.translate(name, word));
    this.mount(name);
    const [program, ...args] = native([
      ...(entrypoint ?? (build ? this.image.entrypoint : IMAGE_ENTRYPOINTS[name]) ?? []),
      ...command,
    ]);
    const child = spawn(program, args, options);
    this.logs[name] = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (this.logs[name] += chunk));
    const closed = once(child, 'close');
    this.#children.push({ child, closed });
    const [check, ...checkArgs] = native(healthcheck.test.slice(1));
    const ended = closed.then(([status]) => assert.fail(`${name} ended with status ${status}`));
    await Promise.race([eventually(() => promisify(execFile)(check, checkArgs, options)), ended]);
  }

  /** In the reverse order of their start. Returns the names of the programs that did not end cleanly. */
  async stop() {
    const unclean = [];
    for (const { child, closed } of this.#children.splice(0).reverse()) {
      child.kill('SIGTERM');
      const impatience = setTimeout(() => child.kill('SIGKILL'), 10_000);
      const [status] = await closed.catch(() => []);
      clearTimeout(impatience);
      // nats-server reports SIGTERM as a failure.
      if (status !== 0 && child.spawnfile !== 'nats-server') unclean.push(child.spawnargs.join(' '));
    }
    return unclean;
  }
}
