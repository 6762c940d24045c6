/** Who may read and write. The token travels in a header and never in a cookie, so no other site can borrow it. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import type { HttpOptions } from './options.js';
import { Refusal } from './refusal.js';

/**
 * - `probe`: anyone; the answer holds no data.
 * - `page`: the console's own files, which another site may link to.
 * - `metrics`: no token, but no other site's page.
 * - `read`: as `metrics` on loopback, and else as `write`.
 * - `write`: the token.
 */
export type Access = 'probe' | 'page' | 'metrics' | 'read' | 'write';

/** A proxy on this machine makes a far client look local, unless it says so with one of these. */
const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip'];

function isLoopback(host: string): boolean {
  if (isIP(host) === 0) return host === 'localhost' || host.endsWith('.localhost');
  return host === '::1' || /^(::ffff:)?127\./.test(host);
}

export class Gate {
  readonly #tokenDigest?: Buffer;
  readonly #allowedHosts: ReadonlySet<string>;
  readonly #onLoopback: boolean;

  /** `address` is the one that the server is bound to. */
  constructor({ host, token, allowedHosts = [] }: HttpOptions, address: string) {
    this.#tokenDigest = token === undefined ? undefined : digest(token);
    this.#allowedHosts = new Set([host, ...allowedHosts].map((name) => name.toLowerCase()));
    this.#onLoopback = isLoopback(address);
  }

  /** Throws the Refusal, if there is one. */
  admit(headers: IncomingHttpHeaders, access: Access): void {
    if (access === 'probe') return;
    const host = hostName(headers.host);
    if (!this.#isOurName(host) && !this.#hasToken(headers)) {
      const message = 'This server does not go by the name in the Host header. If it should, see http.allowed_hosts.';
      throw new Refusal(403, 'unknown_host', message);
    }
    if (access === 'page') return;
    if (this.#isFromAnotherSite(headers)) throw new Refusal(403, 'cross_site', "Another site's page may not use this.");
    const isLocal = this.#onLoopback && isLoopback(host) && !PROXY_HEADERS.some((name) => name in headers);
    if (access === 'write' || (access === 'read' && !isLocal)) this.#requireToken(headers);
  }

  writes(headers: IncomingHttpHeaders): 'allowed' | 'need_token' | 'disabled' {
    if (this.#tokenDigest === undefined) return 'disabled';
    return this.#hasToken(headers) ? 'allowed' : 'need_token';
  }

  /**
   * In DNS rebinding, a site points its own name at this server, and that name is then in the Host header. An address
   * cannot be rebound, and no site on the internet has a name without a dot, as a container has.
   */
  #isOurName(host: string): boolean {
    if (isIP(host) !== 0 || isLoopback(host) || this.#allowedHosts.has(host)) return true;
    return !this.#onLoopback && /^[\w-]+$/.test(host);
  }

  #isFromAnotherSite({ origin, host, 'sec-fetch-site': site }: IncomingHttpHeaders): boolean {
    if (site !== undefined && site !== 'same-origin' && site !== 'none') return true;
    if (origin === undefined) return false;
    if (!URL.canParse(origin)) return true;
    // Only the browser itself can say same-origin, and it does so also through a proxy that rewrites the Host header.
    return new URL(origin).host !== host?.toLowerCase() && site !== 'same-origin';
  }

  #hasToken({ authorization = '' }: IncomingHttpHeaders): boolean {
    const given = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    return given !== undefined && this.#tokenDigest !== undefined && timingSafeEqual(digest(given), this.#tokenDigest);
  }

  #requireToken(headers: IncomingHttpHeaders): void {
    if (this.#tokenDigest === undefined) {
      const message = 'This needs a token, and the controller has none. Set VVO_HTTP_TOKEN or http.token_file.';
      throw new Refusal(403, 'no_token_configured', message);
    }
    if (this.#hasToken(headers)) return;
    const message = headers.authorization
      ? 'The token is wrong.'
      : 'This needs the header Authorization: Bearer TOKEN.';
    throw new Refusal(401, 'token_required', message, { 'www-authenticate': 'Bearer realm="vvo"' });
  }
}

/** Equal lengths, so that the comparison's time tells nothing. */
function digest(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

function hostName(header = ''): string {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/i.exec(header);
  return (match?.[1] ?? match?.[2] ?? '').toLowerCase();
}
