import { messageOf } from '../../errors.js';
import type { BusMessage, DisconnectCause, Publication } from '../bus.js';
import type { Endpoint } from '../url.js';

export interface Failure {
  readonly cause: DisconnectCause;
  readonly message: string;
}

export interface SessionHooks {
  /** Connected and subscribed. */
  ready(): void;
  message(message: BusMessage): void;
  warning(message: string): void;
  /** The connection failed or ended, for the reason `error` if one is known. */
  ended(error?: unknown): void;
}

/** One connection, from dialling to its end. It is never used again, so nothing outlives it to be sent later. */
export interface Session {
  publish(publication: Publication): void;
  /** Sends what it holds and says goodbye, if it is connected. */
  close(): Promise<void>;
  /** Drops the connection and all that it has not sent. */
  abort(): void;
}

export const CONNECT_TIMEOUT_MS = 10_000;

/** The broker said no, for the reason in the message. */
export class RefusedError extends Error {
  override readonly name = 'RefusedError';
}

const TLS_FAULT = /CERT|SSL|TLS|UNABLE_TO_VERIFY|EPROTO/i;
const FOREIGN_ANSWER = /Malformed Packet|unexpected response/i;

export function describeFailure({ label, secure }: Endpoint, wasReady: boolean, error: unknown): Failure {
  if (error instanceof RefusedError) return { cause: 'refused', message: `${label} ${error.message}` };
  const root = error instanceof Error && error.cause instanceof Error ? error.cause : error;
  const { code = '', reason } = (root ?? {}) as { code?: unknown; reason?: string };
  const detail = root ? (reason ?? (messageOf(root).trim() || String(code))) : 'the connection was closed';
  if (wasReady) return { cause: 'lost', message: `lost the connection to ${label}: ${detail}` };
  if (TLS_FAULT.test(`${code} ${code ? '' : detail}`)) {
    return { cause: 'tls', message: `TLS with ${label} failed: ${detail}; check the URL and the tls settings` };
  }
  const wasHungUp = !root || code === 'ECONNRESET' || code === 'EPIPE';
  const wish = wasHungUp
    ? secure
      ? 'a client certificate, or no TLS'
      : 'TLS'
    : FOREIGN_ANSWER.test(detail) && 'another protocol';
  const hint = wish ? ` (the broker may want ${wish})` : '';
  return { cause: 'unreachable', message: `cannot reach ${label}: ${detail}${hint}; waiting for it` };
}

export function loginRefused(hasLogin: boolean): RefusedError {
  return new RefusedError(
    hasLogin
      ? 'refused the login: wrong user name, password or credentials'
      : 'refused the connection: it wants a user name and password, or other credentials',
  );
}
