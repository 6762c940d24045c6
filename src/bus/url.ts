import { InputError } from '../errors.js';
import type { BusAddress, Protocol } from './bus.js';

const SCHEMES: Readonly<Record<string, { protocol: Protocol; secure: boolean; port: number }>> = {
  'mqtt:': { protocol: 'mqtt', secure: false, port: 1883 },
  'mqtts:': { protocol: 'mqtt', secure: true, port: 8883 },
  'ws:': { protocol: 'mqtt', secure: false, port: 80 },
  'wss:': { protocol: 'mqtt', secure: true, port: 443 },
  'nats:': { protocol: 'nats', secure: false, port: 4222 },
  'tls:': { protocol: 'nats', secure: true, port: 4222 },
};

/** One server of a bus URL. */
export interface Endpoint {
  readonly protocol: Protocol;
  readonly scheme: string;
  readonly secure: boolean;
  readonly host: string;
  readonly port: number;
  /** With the query; WebSockets only. */
  readonly path: string;
  readonly username?: string;
  readonly password?: string;
  /** The URL without its user, password and query. */
  readonly label: string;
}

/** No error repeats the URL, since one that cannot be read may hold a password anywhere. */
function parseUrl(url: string): Endpoint[] {
  const endpoints = url.split(/,(?=\s*[a-z]+:\/\/)/i).map((one) => parseEndpoint(one.trim()));
  if (endpoints.length > 1 && endpoints.some(({ protocol }) => protocol !== 'nats')) {
    throw new InputError('only NATS takes several servers in one bus URL');
  }
  return endpoints;
}

function parseEndpoint(text: string): Endpoint {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const known = url && SCHEMES[url.protocol];
  if (!url?.hostname || !known || `${url.pathname}${url.search}${url.hash}`.includes('@')) {
    const schemes = Object.keys(SCHEMES).map((scheme) => `${scheme}//`);
    throw new InputError(
      `the bus URL cannot be read: write one such as mqtt://HOST:1883, starting with ${schemes.join(', ')}; ` +
        'in a password, %-encode any of / ? # @',
    );
  }
  return {
    ...known,
    scheme: url.protocol.slice(0, -1),
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: url.port ? Number(url.port) : known.port,
    path: url.pathname + url.search,
    username: decode(url.username),
    password: decode(url.password),
    label: `${url.protocol}//${url.host}${url.pathname.replace(/^\/$/, '')}`,
  };
}

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return text;
  }
}

export function protocolOf(url: string): Protocol {
  return parseUrl(url)[0].protocol;
}

/** The URL with no secret in it. */
export function describeUrl(url: string): string {
  return parseUrl(url)
    .map(({ label }) => label)
    .join(',');
}

/** The servers of an address, once it is known that none of its settings would be silently ignored. */
export function endpointsOf(address: BusAddress): Endpoint[] {
  const endpoints = parseUrl(address.url);
  for (const { protocol, secure, label, username } of endpoints) {
    if (address.tls && !secure) {
      throw new InputError(`TLS settings are given, but ${label} is not encrypted; use mqtts://, wss:// or tls://`);
    }
    if (protocol === 'mqtt' && (address.token || address.credentials)) {
      throw new InputError(`a token and a credentials file are for NATS, but ${label} is MQTT`);
    }
    if (address.password && !(address.username ?? username)) {
      throw new InputError(`a password is given for ${label}, but no username`);
    }
  }
  return endpoints;
}
