import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { afterFile, scratch, write } from './files';

/**
 * Stands between a client and a backend. `tamper` may change a reply, or return null to lose it.
 * Requests wait for the promise in `gate`.
 */
export async function proxyTo(backend) {
  const proxy = { requests: [], gate: undefined, tamper: (_request, reply) => reply };
  const server = createServer(async (incoming, outgoing) => {
    const { method, url, headers } = incoming;
    proxy.requests.push({ method, url, headers });
    await proxy.gate;
    const upstream = request(backend.url + url, { method, headers }, async (response) => {
      const text = Buffer.concat(await response.toArray().catch(() => [])).toString();
      if (!response.complete) return outgoing.destroy();
      const reply = await proxy.tamper(incoming, { status: response.statusCode, headers: response.headers, text });
      if (!reply) return outgoing.destroy();
      outgoing
        .writeHead(reply.status, { ...reply.headers, 'content-length': Buffer.byteLength(reply.text) })
        .end(reply.text);
    });
    incoming.pipe(upstream.on('error', () => outgoing.destroy()));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  afterFile(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  return Object.assign(proxy, {
    config: write(scratch(), 'config', readFileSync(backend.config, 'utf8').replaceAll(backend.url, url)),
  });
}
