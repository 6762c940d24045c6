/** From the configuration's `bus` or `cluster` section to an address, with its secrets read and checked. */
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { BUS_VARIABLES, type LoginSection } from '../config/sections/bus.js';
import { InputError } from '../errors.js';
import { readText } from '../formats/text.js';
import type { BusAddress } from './bus.js';
import { endpointsOf } from './url.js';

const MAX_SECRET_BYTES = 4 * 2 ** 20;

/** Throws an `InputError`, which never holds a secret, for all that can be found wrong without connecting. */
export function busAddressOf(section: LoginSection, variablePrefix: string = BUS_VARIABLES): BusAddress {
  const address: BusAddress = {
    url: section.url,
    username: section.username,
    password: secretOf(section, 'password', variablePrefix),
    token: secretOf(section, 'token', variablePrefix),
    credentials: section.credentials_file && readCredentials(section.credentials_file),
    tls: section.tls && readTls(section.tls),
  };
  endpointsOf(address);
  return address;
}

function secretOf(section: LoginSection, secret: 'password' | 'token', variablePrefix: string): string | undefined {
  const file = section[`${secret}_file`];
  const variable = section[`${secret}_env`];
  if (file) {
    const text = readText(file, MAX_SECRET_BYTES).replace(/\n+$/, '');
    if (text === '' || text.includes('\n'))
      throw new InputError(`must hold the ${secret} alone, on one line`, { file });
    return text;
  }
  const value = process.env[variable ?? `${variablePrefix}_${secret.toUpperCase()}`] || undefined;
  // The variable is not named, in case the secret itself was written there.
  if (variable && !value) throw new InputError(`the environment variable that ${secret}_env names is not set`);
  return value;
}

function readCredentials(file: string): string {
  const text = readText(file, MAX_SECRET_BYTES);
  if (/BEGIN NATS USER JWT/.test(text) && /BEGIN USER NKEY SEED/.test(text)) return `${text}\n`;
  throw new InputError("is not a NATS credentials file, which holds a user's JWT and its NKey seed", { file });
}

function readTls({ ca_file, cert_file, key_file }: NonNullable<LoginSection['tls']>): BusAddress['tls'] {
  if (!cert_file !== !key_file) throw new InputError('a client certificate needs both tls.cert_file and tls.key_file');
  const certificateIn = (file: string) => readPem(file, 'a PEM certificate', (text) => new X509Certificate(text));
  const ca = ca_file ? { ca: certificateIn(ca_file).text } : {};
  if (!cert_file || !key_file) return ca;
  const cert = certificateIn(cert_file);
  const key = readPem(key_file, 'a PEM private key without a passphrase', (text) =>
    createPrivateKey({ key: text, passphrase: '' }),
  );
  if (!cert.parsed.checkPrivateKey(key.parsed))
    throw new InputError(`is not the key of ${cert_file}`, { file: key_file });
  return { ...ca, cert: cert.text, key: key.text };
}

function readPem<Parsed>(
  file: string,
  what: string,
  parse: (text: string) => Parsed,
): { text: string; parsed: Parsed } {
  const text = readText(file, MAX_SECRET_BYTES);
  try {
    return { text, parsed: parse(text) };
  } catch {
    throw new InputError(`is not ${what}`, { file });
  }
}
