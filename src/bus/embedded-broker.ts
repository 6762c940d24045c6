import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { Aedes } from 'aedes';

export interface EmbeddedBroker {
  readonly url: string;
  close(): Promise<void>;
}

/**
 * An MQTT 3.1.1 broker in this process. It asks for no password, so it listens on loopback only: on a free port
 * unless one is given. A taken port rejects with Node's own error, whose `code` is `EADDRINUSE`.
 */
export async function startEmbeddedBroker({ port = 0 }: { port?: number } = {}): Promise<EmbeddedBroker> {
  const broker = await Aedes.createBroker();
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
    broker.handle(socket);
  });
  const close = async (): Promise<void> => {
    const stopped = new Promise((resolve) => server.close(resolve));
    await new Promise<void>((resolve) => broker.close(resolve));
    for (const socket of sockets) socket.destroy();
    await stopped;
  };
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (error) {
    await close();
    throw error;
  }
  return { url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`, close };
}
