import type { X509Certificate } from 'node:crypto';
import { createServer, type Server } from 'node:tls';
import type { Identity } from './certificate';

/** The event that carries each connection of the one client. */
export const ADMITTED = 'admitted';

/**
 * A TLS server for the holder of one certificate. TLS proves that a client holds the key of what it presents, and that
 * must be this very certificate. Naming it as `ca` would make Node parse all of its public roots first, at every start.
 */
export function pinnedServer({ privateKeyPem, certificatePem }: Identity, client: X509Certificate): Server {
  const server = createServer({
    key: privateKeyPem,
    cert: certificatePem,
    ALPNProtocols: ['h2'],
    requestCert: true,
    ca: [],
    rejectUnauthorized: false,
  });
  return server.on('secureConnection', (connection) => {
    if (connection.getPeerX509Certificate()?.raw.equals(client.raw)) server.emit(ADMITTED, connection);
    else connection.destroy();
  });
}
