import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { text as readBody } from 'node:stream/consumers';
import { messageOf } from '../../model/errors';
import { createLoopbackIdentity } from '../../provider/protocol/certificate';

const HOST = '127.0.0.1';
const USERNAME = 'opctl';

export interface ServedState {
  read(): string | undefined;
  write(text: string): void;
}

/** The arguments of a `backend "http"` block, and how to end what answers there. */
export interface HttpBackend {
  readonly settings: Readonly<Record<string, string>>;
  close?(): void;
}

/**
 * Serves one state to one run, as Terraform's `http` backend. The password keeps other users of this machine out.
 * TLS keeps a Terraform that outlives this process from handing its state to whoever has the port next.
 */
export async function serveState(state: ServedState): Promise<HttpBackend> {
  const password = randomBytes(32).toString('base64url');
  const expected = Buffer.from(`Basic ${btoa(`${USERNAME}:${password}`)}`);

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const given = Buffer.from(request.headers.authorization ?? '');
    if (given.length !== expected.length || !timingSafeEqual(given, expected)) response.writeHead(401).end();
    else if (request.method === 'GET') {
      const text = state.read();
      response.writeHead(text === undefined ? 204 : 200).end(text);
    } else if (request.method === 'POST') {
      state.write(await readBody(request));
      response.writeHead(200).end();
    } else response.writeHead(405).end();
  }

  const { certificatePem, privateKeyPem } = createLoopbackIdentity();
  const server = createServer({ cert: certificatePem, key: privateKeyPem }, (request, response) => {
    answer(request, response).catch((error: unknown) => {
      // Terraform shows only the status. It would send the same again after a 5xx.
      console.error(`The state could not be ${request.method === 'GET' ? 'read' : 'saved'}: ${messageOf(error)}`);
      response.writeHead(409).end();
    });
  });
  await once(server.listen(0, HOST), 'listening');
  return {
    settings: {
      address: `https://${HOST}:${(server.address() as AddressInfo).port}/`,
      username: USERNAME,
      password,
      client_ca_certificate_pem: certificatePem,
    },
    close: () => server.close().closeAllConnections(),
  };
}
