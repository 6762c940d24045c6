import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { freePort } from './servers.js';

/** A way to a test's own broker that can fail while the broker, and its other clients, go on. */
export async function startRelay(broker: { url: string; port: number }) {
  const sockets = new Set<Socket>();
  let swallowed: 'all' | 'answers' | undefined;
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: broker.port, host: '127.0.0.1', noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (data) => swallowed === 'all' || (swallowed && from === far) || to.write(data));
      from.on('error', () => {});
      from.on('close', () => sockets.delete(from) && to.destroy());
    }
  });
  const port = await freePort();
  const restore = async () => {
    swallowed = undefined;
    await once(server.listen(port, '127.0.0.1'), 'listening');
  };
  const stop = async () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  await restore();
  return {
    url: broker.url.replace(`:${broker.port}`, `:${port}`),
    /** Loses all data, or the broker's alone, and keeps the connections open. */
    swallow: (what: typeof swallowed = 'all') => {
      swallowed = what;
    },
    /** Drops the connections, and refuses new ones until `restore`. */
    stop,
    restore,
  };
}
