import { nkeys } from '@nats-io/transport-node';

const UNLIMITED = { subs: -1, data: -1, payload: -1 };
const base64 = (data) => Buffer.from(data).toString('base64url');

function jwt(subject, issuer, nats) {
  const claims = { iat: 1, iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
  const signed = [{ typ: 'JWT', alg: 'ed25519-nkey' }, claims].map((part) => base64(JSON.stringify(part))).join('.');
  return `${signed}.${base64(issuer.sign(Buffer.from(signed)))}`;
}

function credentialsFrom(account) {
  const user = nkeys.createUser();
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n`;
  const token = jwt(user, account, { type: 'user', ...UNLIMITED });
  return `${block('NATS USER JWT', token)}\n${block('USER NKEY SEED', Buffer.from(user.getSeed()))}`;
}

/** A server's configuration under a new operator, the `.creds` text of a user, and that of a stranger. */
export function makeOperator() {
  const [operator, account] = [nkeys.createOperator(), nkeys.createAccount()];
  const limits = { ...UNLIMITED, conn: -1, wildcards: true };
  return {
    config: `operator: "${jwt(operator, operator, { type: 'operator' })}"
      resolver: MEMORY
      resolver_preload: { ${account.getPublicKey()}: "${jwt(account, operator, { type: 'account', limits })}" }`,
    user: credentialsFrom(account),
    stranger: credentialsFrom(nkeys.createAccount()),
  };
}
