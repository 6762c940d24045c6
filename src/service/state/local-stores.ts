/** The stores of a single process: a directory, or no store at all. */
import { mkdir, open, readFile, rename } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { InputError, messageOf } from '../../errors.js';
import { type DirectoryLock, lockDirectory } from './directory-lock.js';
import type { StateStore, Tenure } from './store.js';

/** Where a network's state and audit log are. Whatever its name, that is one folder inside `directory`. */
export function networkDirectory(directory: string, network: string): string {
  return join(directory, encodeURIComponent(network).replace(/^\./, '%2E').replaceAll('*', '%2A'));
}

/** Creates the directory, and holds it against other processes until it is closed. */
export async function openDirectoryStore(given: string): Promise<StateStore> {
  const directory = resolve(given);
  const lock = await claim(directory);
  return {
    shared: false,
    acquire: async (network) => fileTenure(join(networkDirectory(directory, network), 'state.json'), lock),
    close: () => lock.release(),
  };
}

/** Keeps state for as long as the process lives. */
export function openMemoryStore(): StateStore {
  const texts = new Map<string, string>();
  return {
    shared: false,
    acquire: async (network) =>
      uncontested({
        place: 'memory',
        load: async () => texts.get(network),
        save: async (text) => void texts.set(network, text),
      }),
    close: async () => {},
  };
}

async function claim(directory: string): Promise<DirectoryLock> {
  let lock: DirectoryLock | undefined;
  try {
    await mkdir(directory, { recursive: true });
    lock = await lockDirectory(directory);
  } catch (error) {
    throw new InputError(
      `cannot write to the state directory (${messageOf(error)}). Give --state a writable directory on a local disk`,
      { file: directory },
    );
  }
  if (lock) return lock;
  throw new InputError(
    'the state directory is locked: it is in use by another process. Stop that one, or give --state another directory',
    { file: directory },
  );
}

function fileTenure(file: string, lock: DirectoryLock): Tenure {
  return uncontested({
    place: file,
    load: () =>
      readFile(file, 'utf8').catch((error: NodeJS.ErrnoException) => {
        if (error.code === 'ENOENT') return undefined;
        throw error;
      }),
    save: async (text) => {
      await lock.verify().catch(() => {
        throw new Error('the lock on the state directory has been removed, so restart the service');
      });
      await replaceDurably(file, text);
    },
  });
}

function uncontested(storage: Pick<Tenure, 'place' | 'load' | 'save'>): Tenure {
  return { ...storage, isHeld: () => true, lost: new Promise(() => {}), release: async () => {} };
}

/** A crash or a power cut at any moment leaves the old text or the new, whole. */
async function replaceDurably(file: string, text: string): Promise<void> {
  const folder = dirname(file);
  if (await mkdir(folder, { recursive: true })) await syncDirectory(dirname(folder));
  const draft = await open(`${file}.new`, 'w');
  try {
    await draft.writeFile(text);
    await draft.datasync();
  } finally {
    await draft.close();
  }
  await rename(`${file}.new`, file);
  await syncDirectory(folder);
}

async function syncDirectory(directory: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(directory, 'r');
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}
