/** The built `vvo` command as a process of its own. Whatever still runs at the end of a test file is killed. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll } from 'vitest';
import { packagePath } from '../../src/package-path.js';

export const TOKEN = 'a-token-for-the-tests';
const PATIENCE_MS = 45_000;

const children = new Set<ChildProcess>();
const folders: string[] = [];

afterAll(async () => {
  await Promise.all([...children].map((child) => child.kill('SIGKILL') && once(child, 'close')));
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export function tempFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'vvo-test-')));
  return folders[folders.length - 1];
}

export function configFile(config: object) {
  const path = join(tempFolder(), 'vvo.json');
  writeFileSync(path, JSON.stringify(config));
  return path;
}

/** Resolves with the first truthy value of `look`. `describe` says what was awaited, if it never comes. */
export async function until<Value>(look: () => Value | Promise<Value>, describe: () => string = () => String(look)) {
  for (const startMs = performance.now(); performance.now() - startMs < PATIENCE_MS; await sleep(5)) {
    const value = await look();
    if (value) return value;
  }
  throw new Error(`waited in vain for ${describe()}`);
}

export function spawnVvo(args: readonly string[], env: NodeJS.ProcessEnv = {}) {
  const child = spawn(process.execPath, [packagePath('dist/src/cli/main.js'), ...args], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  children.add(child);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const ended = once(child, 'close').then(([code]) => {
    children.delete(child);
    return { code: code as number | null, ...output };
  });
  const tell = (awaited: unknown) => `${awaited}; vvo printed:\n${output.stdout.slice(-4000)}${output.stderr}`;
  return {
    output,
    ended,
    signal: (signal: NodeJS.Signals) => void child.kill(signal),
    stop: (signal: NodeJS.Signals = 'SIGTERM') => {
      child.kill(signal);
      return ended;
    },
    /** As `until`, but it gives up at once if the process ends. */
    until: <Value>(look: () => Value | Promise<Value>) =>
      until(
        async () => {
          const hasEnded = !children.has(child);
          const value = await look();
          if (!value && hasEnded) throw new Error(`vvo ended before ${tell(look)}`);
          return value;
        },
        () => tell(look),
      ),
  };
}

/** `vvo run` with HTTP on a free port. It resolves once that is served; `ready()` waits for the model and the bus. */
export async function runVvo(args: readonly string[], env: NodeJS.ProcessEnv = {}) {
  const vvo = spawnVvo(['run', ...args, '--http', '127.0.0.1:0'], { VVO_HTTP_TOKEN: TOKEN, ...env });
  const logs = () =>
    vvo.output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const { url } = await vvo.until(() => logs().find((line) => line.url));
  const get = (path: string) => fetch(url + path);
  return {
    ...vvo,
    url: url as string,
    logs,
    get,
    ready: () => vvo.until(async () => (await get('/readyz')).ok),
    logged: (pattern: RegExp) => vvo.until(() => logs().find(({ msg }) => pattern.test(msg))),
    /** The sum over the series that have these labels. */
    async metric(name: string, labels: Record<string, string> = {}) {
      const wanted = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
      return (await (await get('/metrics')).text())
        .split('\n')
        .filter((line) => line.split(/[{ ]/)[0] === name && wanted.every((label) => line.includes(label)))
        .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    },
    /** `what` is `mode` or `lock-out`. */
    put: (network: string, what: string, body: object) =>
      fetch(`${url}/api/v1/networks/${network}/${what}`, {
        method: 'PUT',
        headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
        body: JSON.stringify(body),
      }),
  };
}

export type RunningVvo = Awaited<ReturnType<typeof runVvo>>;
