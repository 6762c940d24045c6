import { randomBytes } from 'node:crypto';
import type { HttpSection } from '../../config/sections/http.js';
import { InputError } from '../../errors.js';
import { readText } from '../../formats/text.js';

const SHORTEST_TOKEN = 16;
const LONGEST_TOKEN = 1024;

export interface HttpOptions {
  readonly host: string;
  /** 0 takes a free one. */
  readonly port: number;
  /** Without one, every write is refused. */
  readonly token?: string;
  readonly allowedHosts?: readonly string[];
}

export function httpOptionsOf(section: HttpSection, environment: NodeJS.ProcessEnv = process.env): HttpOptions {
  return { ...parseListen(section.listen), token: tokenOf(section, environment), allowedHosts: section.allowed_hosts };
}

/** `HOST:PORT`, with an IPv6 address in brackets. A port alone is on loopback. */
function parseListen(text: string): { host: string; port: number } {
  const match = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]*)):)?(\d{1,5})$/i.exec(text.trim());
  if (!match || Number(match[3]) > 65_535) {
    throw new InputError(`--http (http.listen) must be HOST:PORT, such as 127.0.0.1:9464, not ${JSON.stringify(text)}`);
  }
  return { host: match[1] ?? (match[2] || '127.0.0.1'), port: Number(match[3]) };
}

export function makeToken(): string {
  return randomBytes(18).toString('base64url');
}

function tokenOf({ token_file: file, token_env: variable }: HttpSection, environment: NodeJS.ProcessEnv) {
  const token = (file === undefined ? environment[variable] || undefined : readText(file, 2 ** 20))?.trim();
  if (token === undefined) return undefined;
  if (token.length >= SHORTEST_TOKEN && token.length <= LONGEST_TOKEN && /^[!-~]+$/.test(token)) return token;
  const rule = `${SHORTEST_TOKEN} to ${LONGEST_TOKEN} ASCII characters on one line, with no spaces`;
  const advice = `must be ${rule}; "openssl rand -hex 24" makes one`;
  throw file === undefined
    ? new InputError(`the HTTP token in ${variable} ${advice}`)
    : new InputError(`the HTTP token ${advice}`, { file });
}
