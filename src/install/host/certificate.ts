import { createHash, X509Certificate } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { writePrivateFile } from '../../client/files';
import { run } from './programs';

const VALID_DAYS = 3650;
const RENEWAL_MILLISECONDS = 365 * 86_400_000;

export interface KeyPair {
  readonly cert: string;
  readonly key: string;
}

function make(parent: string, host: string): KeyPair {
  const folder = mkdtempSync(join(parent, 'draft-'));
  const [config, certFile, keyFile] = [join(folder, 'config'), join(folder, 'cert'), join(folder, 'key')];
  // It is no CA, so trusting it trusts this one name and nothing else.
  const lines = [
    ...['[req]', 'prompt=no', 'distinguished_name=name', 'x509_extensions=use', '[name]', 'CN=opctl backend', '[use]'],
    'basicConstraints=critical,CA:FALSE',
    'extendedKeyUsage=serverAuth',
    `subjectAltName=${isIP(host) ? 'IP' : 'DNS'}:${host}`,
  ];
  try {
    writeFileSync(config, `${lines.join('\n')}\n`);
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', keyFile];
    run('openssl', 'req', '-x509', '-config', config, ...key, '-days', String(VALID_DAYS), '-out', certFile);
    return { cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The self-signed certificate for a name. Clients pin it, so it is kept until its last year. */
export function ownCertificate(folder: string, host: string): KeyPair {
  const file = join(folder, `tls-${createHash('sha256').update(host).digest('hex').slice(0, 16)}.json`);
  const kept = existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as KeyPair) : undefined;
  if (kept && Date.parse(new X509Certificate(kept.cert).validTo) > Date.now() + RENEWAL_MILLISECONDS) return kept;
  const made = make(folder, host);
  writePrivateFile(file, JSON.stringify(made));
  return made;
}
