import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Mode } from '../../../src/control/types.js';
import { StateKeeper, startingMode } from '../../../src/service/state/keeper.js';
import { networkDirectory, openDirectoryStore } from '../../../src/service/state/local-stores.js';
import { decodeRecord, encodeRecord } from '../../../src/service/state/record.js';
import type { StateStore, Tenure } from '../../../src/service/state/store.js';
import { tempFolder } from '../../support/vvo-process.js';

const recordOf = (configuredMode: Mode, mode: Mode) => ({
  network: 'north',
  epoch: 7,
  configuredMode,
  control: { mode, devices: { 'tap/8/position': { lockedOut: true } } },
});

async function keeperOf(store: StateStore) {
  const tenure = (await store.acquire('north', new AbortController().signal)) as Tenure;
  return StateKeeper.open(tenure, 'north', { mode: 'automatic', isExplicit: false }, 0);
}

describe('the stored record', () => {
  const text = encodeRecord(recordOf('automatic', 'off'));

  it('is read back, also as an editor may have saved it', () => {
    const saved = `\ufeff${JSON.stringify(JSON.parse(text), undefined, 2).replaceAll('\n', '\r\n')}`;
    expect(decodeRecord(saved, 'north', 'state.json')).toEqual(recordOf('automatic', 'off'));
  });

  it('is refused wherever it is cut short or has a character changed', () => {
    for (let at = 0; at < text.trim().length; at++) {
      const changed = text.slice(0, at) + (text[at] === '3' ? '4' : '3') + text.slice(at + 1);
      for (const damaged of [text.slice(0, at), changed]) {
        expect(() => decodeRecord(damaged, 'north', 'state.json')).toThrow(/^state.json: the stored state/);
      }
    }
  });

  it("is refused if it is a later release's, or another network's", () => {
    expect(() => decodeRecord(text.replace('"version":1', '"version":2'), 'north', 's')).toThrow(/version 2.*Upgrade/);
    expect(() => decodeRecord(text, 'south', 's')).toThrow(/"north", not of "south"/);
  });
});

describe('the mode at a start', () => {
  it.each([
    ["an operator's off outlives a restart", 'automatic', true, recordOf('automatic', 'off'), 'off'],
    ["an operator's automatic outlives a restart", 'advisory', false, recordOf('advisory', 'automatic'), 'automatic'],
    ['--mode advisory never commands', 'advisory', true, recordOf('advisory', 'automatic'), 'advisory'],
    ['a changed setting holds', 'automatic', false, recordOf('advisory', 'off'), 'automatic'],
  ] as const)('%s', (_, mode, isExplicit, stored, expected) => {
    expect(startingMode({ mode, isExplicit }, stored)).toBe(expected);
  });
});

describe('a state directory', () => {
  it('keeps the state, and raises the epoch at each opening', async () => {
    const folder = tempFolder();
    const store = await openDirectoryStore(folder);
    const first = await keeperOf(store);
    first.update(recordOf('off', 'off').control);
    await first.save();
    const second = await keeperOf(store);
    expect(second.control).toEqual(recordOf('off', 'off').control);
    expect(second.epoch).toBeGreaterThan(first.epoch);
    await store.close();
  });

  it('passes over a draft that a crash left half written', async () => {
    const folder = tempFolder();
    const store = await openDirectoryStore(folder);
    await keeperOf(store);
    writeFileSync(join(folder, 'north', 'state.json.new'), '{"vers');
    expect((await keeperOf(store)).control.mode).toBe('automatic');
    await store.close();
  });

  it.each(['short', 'long'.repeat(40)])('lets only one of several contenders in, until it closes', async (name) => {
    const folder = join(tempFolder(), name);
    const results = await Promise.allSettled([1, 2, 3].map(() => openDirectoryStore(folder)));
    const stores = results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
    expect(stores).toHaveLength(1);
    await stores[0].close();
    await (await openDirectoryStore(folder)).close();
  });

  it('is not written once it has been deleted, since another process could have taken it', async () => {
    const folder = tempFolder();
    const store = await openDirectoryStore(folder);
    const keeper = await keeperOf(store);
    rmSync(folder, { recursive: true });
    keeper.update(keeper.control);
    await expect(keeper.save()).rejects.toThrow(/cannot write the stored state.*lock/);
    expect(() => readFileSync(join(folder, 'north', 'state.json'))).toThrow();
    await store.close();
  });

  it('holds each network inside it, whatever its name', () => {
    expect(networkDirectory('/state', '../up')).toBe(join('/state', '%2E.%2Fup'));
  });
});
