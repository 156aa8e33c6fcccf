import { X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { messageOf, UserError } from '../model/errors';
import { readTextFile } from './files';

interface TlsPair {
  readonly pair: { readonly cert: string; readonly key: string };
  readonly leaf: X509Certificate;
}

/** Reads a certificate chain and its key, and checks that they belong together. */
export function readTlsPair(certFile: string, keyFile: string): TlsPair {
  const pair = { cert: readTextFile(certFile, 'the certificate'), key: readTextFile(keyFile, 'the TLS key') };
  try {
    createSecureContext(pair);
    return { pair, leaf: new X509Certificate(pair.cert) };
  } catch (error) {
    throw new UserError(
      `${certFile} and ${keyFile} are not a certificate and its key in PEM form: ${messageOf(error)}`,
    );
  }
}
