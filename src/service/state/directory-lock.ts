/**
 * Keeps a second process out of a directory. The lock is a listening socket in it, which the kernel closes however its
 * process ends. A file with a process id would not do: ids are reused, and in a container ours is always the same.
 *
 * Each contender first listens under a name of its own and then knocks at all the others, so of two that start together
 * at least one sees the other.
 */
import { createHash, randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { access, mkdtemp, readdir, realpath, rm, symlink } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export interface DirectoryLock {
  /** Rejects if the lock has been deleted, as with its directory: another process could then get in. */
  verify(): Promise<void>;
  release(): Promise<void>;
}

const LOCK_NAME = /^\.lock-[0-9a-f]{12}$/;
const ATTEMPTS = 4;
/** A socket's path holds 104 bytes on macOS and 108 on Linux, and a longer one is silently cut. */
const LONGEST_DIRECTORY_BYTES = 80;

/** Undefined if a living process holds the directory. */
export async function lockDirectory(directory: string): Promise<DirectoryLock | undefined> {
  const path = await realpath(directory);
  if (process.platform === 'win32') return lockByPipe(path);
  for (let attempt = 1; ; attempt++) {
    const lock = await withShortPath(path, (shortPath) => contend(path, shortPath));
    if (lock || attempt === ATTEMPTS) return lock;
    // Two that started together may both have given way.
    await sleep(randomInt(10, 100));
  }
}

async function contend(directory: string, shortPath: string): Promise<DirectoryLock | undefined> {
  const name = `.lock-${randomBytes(6).toString('hex')}`;
  const server = await listen(join(shortPath, name));
  const release = async (): Promise<void> => {
    server.close();
    await rm(join(directory, name), { force: true }).catch(() => {});
  };
  const others = (await readdir(directory)).filter((other) => other !== name && LOCK_NAME.test(other));
  for (const other of others) {
    if (await isListening(join(shortPath, other))) {
      await release();
      return undefined;
    }
    await rm(join(directory, other), { force: true });
  }
  return { verify: () => access(join(directory, name)), release };
}

async function lockByPipe(directory: string): Promise<DirectoryLock | undefined> {
  const id = createHash('sha256').update(directory.toLowerCase()).digest('hex');
  try {
    const server = await listen(`\\\\.\\pipe\\vvo-state-${id}`);
    return { verify: () => access(directory), release: async () => void server.close() };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return undefined;
    throw error;
  }
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref();
  // Writable by all, so that a process of another user can tell a dead lock from a living one.
  await once(server.listen({ path, writableAll: process.platform !== 'win32' }), 'listening');
  return server;
}

/** In doubt, as when a paused holder's backlog is full, the answer is yes. */
function isListening(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', ({ code = '' }: NodeJS.ErrnoException) => {
      resolve(!['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(code));
    });
  });
}

async function withShortPath<Result>(directory: string, use: (path: string) => Promise<Result>): Promise<Result> {
  if (Buffer.byteLength(directory) <= LONGEST_DIRECTORY_BYTES) return use(directory);
  const scratch = await mkdtemp(join(tmpdir(), 'vvo-'));
  try {
    await symlink(directory, join(scratch, 'd'));
    return await use(join(scratch, 'd'));
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
