import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from './servers.js';

export const hasOpenssl = findProgram('openssl') !== undefined;

const SETTINGS = `[req]
distinguished_name = name
[name]
[ca]
basicConstraints = critical, CA:true
[leaf]
subjectAltName = IP:127.0.0.1
`;

/** A new authority in `folder`, with a certificate for a server on 127.0.0.1 and one for the client "controller". */
export function makeCertificates(folder: string) {
  const openssl = (words: string) => execFileSync('openssl', words.split(' '), { cwd: folder, stdio: 'pipe' });
  writeFileSync(join(folder, 'openssl.cnf'), SETTINGS);
  for (const name of ['ca', 'server', 'controller']) {
    openssl(`ecparam -name prime256v1 -genkey -noout -out ${name}.key`);
    const request = `req -new -config openssl.cnf -key ${name}.key -subj /CN=${name}`;
    if (name === 'ca') openssl(`${request} -x509 -extensions ca -days 2 -out ca.crt`);
    else {
      openssl(`${request} -out ${name}.csr`);
      const signing = '-CA ca.crt -CAkey ca.key -CAcreateserial -extfile openssl.cnf -extensions leaf -days 2';
      openssl(`x509 -req -in ${name}.csr ${signing} -out ${name}.crt`);
    }
  }
  const files = {
    ca: join(folder, 'ca.crt'),
    cert: join(folder, 'controller.crt'),
    key: join(folder, 'controller.key'),
  };
  const read = (path: string) => readFileSync(path, 'utf8');
  return {
    /** The client's. */
    files,
    pem: { ca: read(files.ca), cert: read(files.cert), key: read(files.key) },
    server: { cert: join(folder, 'server.crt'), key: join(folder, 'server.key') },
  };
}
