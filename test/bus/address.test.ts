import { dirname } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { busAddressOf } from '../../src/bus/address.js';
import { hasNats, hasOpenssl, startNats } from '../support/brokers.js';
import { makeCertificates } from '../support/certificates.js';
import { controllerEnd, files, running, until } from './helpers.js';
import { makeOperator } from './nats-credentials.js';

const url = 'mqtts://broker.invalid';
afterEach(() => vi.unstubAllEnvs());

async function outcomeOf(section) {
  const { events } = controllerEnd(busAddressOf(section));
  await until(() => events.length > 1);
  return events[1].cause ?? events[1].type;
}

describe('secrets', () => {
  it('come from a file, a named variable or the usual one, in that order', () => {
    vi.stubEnv('VVO_BUS_PASSWORD', 'usual');
    vi.stubEnv('MINE', 'named');
    const { secret } = files({ secret: '\ufeff from a file \r\n' });
    const passwords = [{ password_file: secret, password_env: 'MINE' }, { password_env: 'MINE' }, {}].map(
      (keys) => busAddressOf({ url, username: 'controller', ...keys }).password,
    );
    expect(passwords).toEqual([' from a file ', 'named', 'usual']);
  });

  it('are never repeated in an error', () => {
    const { lines } = files({ lines: 'hunter2\nhunter2\n' });
    const cases = [
      [{ url: 'mqtt://me:hunter2/x@broker.invalid' }, /URL cannot be read/],
      [{ url: 'http://me:hunter2@broker.invalid' }, /URL cannot be read/],
      [{ url, password_env: 'hunter2' }, /is not set/],
      [{ url, password_file: lines }, /on one line/],
      [{ url: 'nats://broker.invalid', credentials_file: lines }, /not a NATS credentials file/],
      [{ url, tls: { ca_file: lines } }, /not a PEM certificate/],
      [{ url: 'mqtt://me:hunter2@broker.invalid', tls: {} }, /is not encrypted/],
    ];
    for (const [section, message] of cases) {
      expect(() => busAddressOf(section)).toThrow(message);
      expect(() => busAddressOf(section)).not.toThrow('hunter2');
    }
  });

  it.skipIf(!hasOpenssl)("include a key, which must be the certificate's", () => {
    const { files: mine, server, pem } = makeCertificates(dirname(files({ empty: '' }).empty));
    const withKey = (key_file) => () =>
      busAddressOf({ url, tls: { ca_file: mine.ca, cert_file: mine.cert, key_file } });
    expect(withKey(mine.key)().tls).toEqual(pem);
    expect(withKey(server.key)).toThrow('is not the key of');
    expect(withKey(undefined)).toThrow('needs both');
  });
});

describe.skipIf(!hasNats)('NATS', () => {
  it("takes the credentials file of its operator's user, and no other", async () => {
    const { config, ...credentials } = makeOperator();
    const { url } = await running(startNats({ config }));
    const { user, stranger } = files(credentials);
    expect(await outcomeOf({ url, credentials_file: user })).toBe('connected');
    expect(await outcomeOf({ url, credentials_file: stranger })).toBe('refused');
  });

  it('takes the right token, and no other', async () => {
    const { url } = await running(startNats({ config: 'authorization { token: right }' }));
    const { right, wrong } = files({ right: 'right\n', wrong: 'wrong\n' });
    expect(await outcomeOf({ url, token_file: right })).toBe('connected');
    expect(await outcomeOf({ url, token_file: wrong })).toBe('refused');
  });
});
