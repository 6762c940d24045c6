import { isIPv6, type Socket } from 'node:net';
import {
  AuthorizationError,
  type ConnectionOptions,
  connect,
  credsAuthenticator,
  type NatsConnection,
  PermissionViolationError,
  UserAuthenticationExpiredError,
} from '@nats-io/transport-node';
import type { BusAddress, Publication } from '../bus.js';
import type { Endpoint } from '../url.js';
import { withFirstSocket } from './first-socket.js';
import { CONNECT_TIMEOUT_MS, loginRefused, RefusedError, type Session, type SessionHooks } from './session.js';

export interface NatsSessionOptions {
  readonly subscriptions: readonly string[];
  /** A server that misses two pings counts as lost. */
  readonly pingIntervalMs?: number;
}

export class NatsSession implements Session {
  #connection?: NatsConnection;
  #socket?: Socket;
  #isAborted = false;

  constructor(endpoint: Endpoint, address: BusAddress, options: NatsSessionOptions, hooks: SessionHooks) {
    const login = loginOf(endpoint, address);
    const settings = {
      ...connectionOptions(endpoint, address),
      ...login,
      pingInterval: options.pingIntervalMs ?? 2500,
    };
    const end = (error: unknown): void => hooks.ended(explain(error, Object.values(login).some(Boolean)));
    this.#run(settings, options.subscriptions, hooks, end).then(end, end);
  }

  get connection(): NatsConnection {
    if (!this.#connection) throw new Error('NATS is not connected');
    return this.#connection;
  }

  publish({ topic, payload }: Publication): void {
    this.connection.publish(topic, payload);
  }

  close(): Promise<void> {
    return this.connection.flush();
  }

  abort(): void {
    this.#isAborted = true;
    // The library cannot give up a dial, and leaves the socket open if the server never greets it.
    if (this.#connection) void this.#connection.close();
    else this.#socket?.destroy();
  }

  /** Resolves when the connection ends, with the reason. */
  async #run(
    settings: ConnectionOptions,
    subjects: readonly string[],
    hooks: SessionHooks,
    end: (error: unknown) => void,
  ): Promise<unknown> {
    const connection = await withFirstSocket(
      () => connect(settings),
      (socket) => {
        this.#socket = socket;
      },
    );
    this.#connection = connection;
    if (this.#isAborted) return connection.close();
    for (const subject of subjects) {
      connection.subscribe(subject, {
        callback: (error, message) => {
          if (error) end(error);
          else hooks.message({ topic: message.subject, payload: message.data, retained: false });
        },
      });
    }
    void reportRefusals(connection, hooks);
    connection.flush().then(hooks.ready, end);
    return connection.closed();
  }
}

async function reportRefusals(connection: NatsConnection, hooks: SessionHooks): Promise<void> {
  for await (const status of connection.status()) {
    const error = status.type === 'error' ? status.error : undefined;
    if (error instanceof PermissionViolationError && error.operation === 'publish') {
      hooks.warning(`the NATS server does not allow this user to publish on ${error.subject}`);
    }
  }
}

function explain(error: unknown, hasLogin: boolean): unknown {
  if (error instanceof AuthorizationError) return loginRefused(hasLogin);
  if (error instanceof UserAuthenticationExpiredError)
    return new RefusedError('says that the credentials have expired');
  if (error instanceof PermissionViolationError) {
    return new RefusedError(`does not allow this user to subscribe to ${error.subject}`);
  }
  return error;
}

function loginOf(endpoint: Endpoint, address: BusAddress): Partial<ConnectionOptions> {
  if (address.credentials) return { authenticator: credsAuthenticator(Buffer.from(address.credentials)) };
  if (address.token) return { token: address.token };
  const pass = endpoint.password ?? address.password;
  // By NATS's convention, a URL's user without a password is a token.
  if (!pass && !address.username) return { token: endpoint.username };
  return { user: endpoint.username ?? address.username, pass };
}

function connectionOptions({ host, port, secure }: Endpoint, address: BusAddress): ConnectionOptions {
  // The library ignores the scheme, so `tls` is what forbids plain text. Without `host`, it would check the
  // certificate of a server that is given by its address against the name "localhost".
  const tls = { ...address.tls, host };
  return {
    servers: `${isIPv6(host) ? `[${host}]` : host}:${port}`,
    name: 'vvo',
    reconnect: false,
    ignoreClusterUpdates: true,
    resolve: false,
    timeout: CONNECT_TIMEOUT_MS,
    maxPingOut: 2,
    ...(secure && { tls }),
  };
}
