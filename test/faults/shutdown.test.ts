import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectTls } from 'node:tls';
import Fastify from 'fastify';
import { Connections } from '../../src/backend/http/connections';
import { testBackend } from '../support/backend';
import { afterFile, makeCertificate } from '../support/files';

const HOST = '127.0.0.1';
const tls = makeCertificate();
const plain = (port) => connect(port, HOST);
const secure = (port) => connectTls({ port, host: HOST, ca: tls.cert });

/** A caller who sends some text, and then neither reads, writes nor hangs up. */
async function stalled(open, port, text = '') {
  const socket = open(port).on('error', () => undefined);
  afterFile(() => socket.destroy());
  await once(socket, open === secure ? 'secureConnect' : 'connect');
  if (text) socket.write(text);
  // The server has to have read it.
  await sleep(200);
}

// Browsers open connections ahead of need, and so do load balancers.
test.each([
  ['HTTP', {}, plain],
  ['TLS, before the handshake', { tls }, plain],
  ['TLS, after the handshake', { tls }, secure],
])('a shutdown does not wait for a connection that has asked for nothing: %s', async (_, options, open) => {
  const backend = await testBackend(options);
  await stalled(open, Number(new URL(backend.url).port));
  await backend.close();
  expect(backend.log).toEqual([]);
});

describe('a server that closes', () => {
  async function server({ https = null, patience = 100 }, handler = async () => 'done') {
    const [app, cutOff] = [Fastify({ https }), jest.fn()];
    const connections = new Connections(app, cutOff, patience);
    await app.all('/', (_, reply) => handler(reply, connections)).listen({ host: HOST, port: 0 });
    return { app, cutOff, port: app.server.address().port };
  }

  test.each([
    ['headers', {}, 'GET / HTTP/1.1\r\nhost: a\r\n'],
    ['a body', {}, 'POST / HTTP/1.1\r\nhost: a\r\ncontent-type: text/plain\r\ncontent-length: 9\r\n\r\n1'],
    ['a TLS handshake', { https: tls }, '\x16\x03\x01'],
  ])('cuts off a caller who stalls in %s, and says so', async (_, options, text) => {
    const { app, cutOff, port } = await server(options);
    await stalled(plain, port, text);
    await app.close();
    expect(cutOff.mock.calls).toEqual([[1]]);
  });

  async function askWhileClosing(answer) {
    let closed;
    const { app, cutOff, port } = await server({ patience: 20_000 }, async (reply, connections) => {
      closed = app.close();
      await sleep(200);
      return answer(reply, connections);
    });
    const outcome = await once(get({ host: HOST, port }), 'response').then(
      ([response]) => response.resume().statusCode,
      ({ code }) => code,
    );
    await closed;
    expect(cutOff).not.toHaveBeenCalled();
    return outcome;
  }

  test('answers a request that it has begun', async () => {
    expect(await askWhileClosing(() => 'done')).toBe(200);
  });

  test('does not wait for a stream that begins after that', async () => {
    const endless = (reply, connections) => (connections.noteStream(reply.raw), new PassThrough());
    expect(await askWhileClosing(endless)).toBe('ECONNRESET');
  });
});
