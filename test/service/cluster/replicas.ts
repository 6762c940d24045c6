import { onTestFinished } from 'vitest';
import { openClusterStore } from '../../../src/service/cluster/cluster-store.js';

export function replica(url: string, settings = {}) {
  const logs: string[] = [];
  const store = openClusterStore({ url, bucket: 'vvo', lease: '1s', ...settings }, (_, message) => logs.push(message));
  const stopping = new AbortController();
  onTestFinished(() => store.close());
  const acquire = (network = 'north') => store.acquire(network, stopping.signal);
  return { store, logs, acquire, abort: () => stopping.abort() };
}
