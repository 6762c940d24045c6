import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';

const NEW_SOCKETS = 'net.client.socket';

/** Runs `dial`, and gives `take` the first socket that it opens, for a library that keeps its socket to itself. */
export function withFirstSocket<Result>(dial: () => Promise<Result>, take: (socket: Socket) => void): Promise<Result> {
  const dialling = new AsyncLocalStorage<true>();
  // As early as can be, since tracking a context slows every promise of the thread.
  const stopWatching = (): void => {
    unsubscribe(NEW_SOCKETS, onSocket);
    dialling.disable();
  };
  const onSocket = (message: unknown): void => {
    if (!dialling.getStore()) return;
    queueMicrotask(stopWatching);
    take((message as { socket: Socket }).socket);
  };
  subscribe(NEW_SOCKETS, onSocket);
  return dialling.run(true, dial).finally(stopWatching);
}
