/** Runs a broker for a test: in a container where Docker runs, else as the installed program. */
import { type ChildProcess, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { accessSync, constants, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

const PROGRAMS = {
  mosquitto: { image: 'eclipse-mosquitto:2.0.22', ready: /mosquitto version \S+ running/ },
  'nats-server': { image: 'nats:2.10.29-alpine', ready: /Server is ready/ },
};
type Program = keyof typeof PROGRAMS;

function mayUse(path: string, mode: number) {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

export function findProgram(name: string) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => mayUse(path, constants.X_OK));
}

// Containers share the host's network, so that one configuration serves both ways and binds to loopback only. That
// takes Linux. VVO_BROKERS=installed keeps Docker out of it.
const useDocker =
  process.env.VVO_BROKERS !== 'installed' &&
  process.platform === 'linux' &&
  mayUse('/var/run/docker.sock', constants.W_OK);

export const canRun = (program: Program) => useDocker || findProgram(program) !== undefined;

/** Below the ports that the system hands out, so that it stays free while its server is down. */
export async function freePort(): Promise<number> {
  const port = randomInt(10_000, 32_000);
  const probe = createServer();
  try {
    await once(probe.listen(port, '127.0.0.1'), 'listening');
  } catch {
    return freePort();
  }
  await once(probe.close(), 'close');
  return port;
}

type Signal = 'SIGKILL' | 'SIGSTOP' | 'SIGCONT';
type Signaller = (signal: Signal) => Promise<void>;

const children = new Set<ChildProcess>();
process.once('exit', () => {
  for (const child of children) child.kill('SIGKILL');
});

async function runInstalled(program: Program, config: string): Promise<Signaller> {
  const child = spawn(findProgram(program) ?? program, ['-c', config], { stdio: ['ignore', 'ignore', 'pipe'] });
  children.add(child);
  const exited = once(child, 'exit').finally(() => children.delete(child));
  let log = '';
  await new Promise<void>((resolve, reject) => {
    child.stderr.on('data', (chunk) => {
      log = log.slice(-4000) + chunk;
      if (PROGRAMS[program].ready.test(log)) resolve();
    });
    exited.then(() => reject(new Error(`${program} did not start:\n${log}`)), reject);
  });
  return async (signal) => {
    child.kill(signal);
    if (signal === 'SIGKILL') await exited;
  };
}

async function runContainer(program: Program, config: string, folder: string): Promise<Signaller> {
  const { GenericContainer, Wait, getContainerRuntimeClient } = await import('testcontainers');
  const started = await new GenericContainer(PROGRAMS[program].image)
    .withNetworkMode('host')
    .withUser(`${process.getuid?.()}:${process.getgid?.()}`)
    .withBindMounts([{ source: folder, target: folder }])
    .withEntrypoint([program, '-c', config])
    .withWaitStrategy(Wait.forLogMessage(PROGRAMS[program].ready))
    .start();
  const container = (await getContainerRuntimeClient()).container.getById(started.getId());
  return (signal) => container[signal === 'SIGKILL' ? 'remove' : 'kill']({ signal, force: true });
}

export const scratchFolder = () => mkdtempSync(join(tmpdir(), 'vvo-broker-'));

/** A server whose files are all in `folder`. It is not yet started. */
export function server(program: Program, folder: string, config: string) {
  let signal: Signaller | undefined;
  const kill = async () => {
    const running = signal;
    signal = undefined;
    await running?.('SIGKILL');
  };
  return {
    /** Also after `kill`, on the same ports and with the same files. */
    async start() {
      signal ??= await (useDocker ? runContainer(program, config, folder) : runInstalled(program, config));
    },
    kill,
    pause: async () => signal?.('SIGSTOP'),
    resume: async () => signal?.('SIGCONT'),
    /** Kills it and removes its files. */
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
