import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError, messageOf } from '../../errors.js';
import type { Monitor } from '../metrics/monitor.js';
import { Gate } from './access.js';
import type { HttpBackend } from './backend.js';
import { type ConsoleFile, consoleFiles } from './console-files.js';
import type { HttpOptions } from './options.js';
import { Refusal } from './refusal.js';
import { readBody } from './request-body.js';
import { ROUTES } from './routes.js';

const JSON_TYPE = 'application/json; charset=utf-8';
const QUIET_AFTER_REFUSAL_MS = 10_000;

const SAFETY_HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'the port is taken',
  EACCES: 'this user may not use that port',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'that host name is unknown',
  EAI_AGAIN: 'that host name is unknown',
};

export interface HttpParts {
  readonly monitor: Monitor;
  readonly backend: HttpBackend;
  /** A pino logger fits. */
  readonly log?: { warn(fields: object, message: string): void };
}

export interface HttpServer {
  /** Such as `http://127.0.0.1:9464`, with the port that was really taken. */
  readonly url: string;
  /** The console with the token in its fragment, which a browser never sends. Not for logs. */
  readonly consoleLink: string;
  close(): Promise<void>;
}

interface Reply {
  readonly status?: number;
  readonly type: string;
  readonly content: string | Buffer;
  readonly headers?: Readonly<Record<string, string>>;
}

export async function startHttp(options: HttpOptions, parts: HttpParts): Promise<HttpServer> {
  const server = createServer({ headersTimeout: 10_000, requestTimeout: 15_000 });
  const { address, port } = await listen(server, options);
  const site = new Site(new Gate(options, address), parts);
  server.on('request', (request, response) => void site.serve(request, response));
  server.on('error', (error) => parts.log?.warn({ cause: messageOf(error) }, 'HTTP server error'));
  const url = `http://${hostAndPort(address === '0.0.0.0' || address === '::' ? '127.0.0.1' : address, port)}`;
  return {
    url,
    consoleLink: options.token === undefined ? `${url}/` : `${url}/#token=${encodeURIComponent(options.token)}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

function hostAndPort(host: string, port: number): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

async function listen(server: Server, { host, port }: HttpOptions): Promise<AddressInfo> {
  try {
    await once(server.listen(port, host), 'listening');
    return server.address() as AddressInfo;
  } catch (error) {
    const cause = LISTEN_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new InputError(`cannot listen on ${hostAndPort(host, port)}: ${cause}. Choose another with --http HOST:PORT`);
  }
}

class Site {
  readonly #files: ReadonlyMap<string, ConsoleFile> = consoleFiles();
  #quietUntilMs = 0;

  constructor(
    private readonly gate: Gate,
    private readonly parts: HttpParts,
  ) {}

  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const reply = await this.#answer(request).catch((error) => this.#refuse(request, refusalOf(error)));
    response.writeHead(reply.status ?? 200, {
      ...SAFETY_HEADERS,
      ...reply.headers,
      'content-type': reply.type,
      'content-length': Buffer.byteLength(reply.content),
    });
    response.end(reply.content);
  }

  async #answer(request: IncomingMessage): Promise<Reply> {
    const { monitor, backend } = this.parts;
    const path = pathOf(request);
    const file = this.#files.get(path);
    if (file) {
      this.gate.admit(request.headers, 'page');
      requireMethod(request, 'GET');
      return { type: file.type, content: await readFile(file.path) };
    }
    const [, prefix, name = '', rest] = /^(\/api\/v1\/networks\/)([^/]+)(.*)$/.exec(path) ?? [];
    const route = ROUTES.find((each) => each.path === (prefix ? `${prefix}{network}${rest}` : path));
    if (!route) throw new Refusal(404, 'not_found', 'No such route; /openapi.json describes them.');
    this.gate.admit(request.headers, route.access);
    requireMethod(request, route.method);
    const body = route.request && (await readBody(request, route.request));
    const address = request.socket.remoteAddress ?? 'unknown';
    const writes = this.gate.writes(request.headers);
    const result = await route.answer({ monitor, backend, name, body, address, writes });
    if (typeof result !== 'string') return { type: JSON_TYPE, content: JSON.stringify(result) };
    return {
      type: route.id === 'metrics' ? monitor.registry.contentType : 'text/plain; charset=utf-8',
      content: result,
    };
  }

  #refuse(request: IncomingMessage, { status, code, message, headers }: Refusal): Reply {
    if (status === 401 || status === 403) {
      this.parts.monitor.onHttpRefusal();
      // Every refusal is counted, but a page that keeps asking must not fill the log.
      if (performance.now() >= this.#quietUntilMs) {
        this.#quietUntilMs = performance.now() + QUIET_AFTER_REFUSAL_MS;
        const { method, socket } = request;
        const path = pathOf(request).slice(0, 200);
        this.parts.log?.warn({ code, method, path, address: socket.remoteAddress }, 'HTTP request refused');
      }
    }
    return { status, headers, type: JSON_TYPE, content: JSON.stringify({ code, message }) };
  }
}

function pathOf({ url = '/' }: IncomingMessage): string {
  return url.split('?', 1)[0];
}

function requireMethod({ method }: IncomingMessage, wanted: 'GET' | 'PUT'): void {
  const allowed: (string | undefined)[] = wanted === 'GET' ? ['GET', 'HEAD'] : [wanted];
  if (!allowed.includes(method))
    throw new Refusal(405, 'wrong_method', `Use ${wanted}.`, { allow: allowed.join(', ') });
}

function refusalOf(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  return error instanceof InputError
    ? new Refusal(400, 'bad_input', error.message)
    : new Refusal(503, 'unavailable', messageOf(error));
}
