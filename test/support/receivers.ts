import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { parseRanges } from '../../src/backend/notifications/addresses';
import { afterFile, makeCertificate } from './files';

let shared;
export const certificate = () => (shared ??= makeCertificate());

/** Settings under which a backend reaches `webhookServer`. */
export const webhookSettings = (allowed = 'loopback') => ({
  allowedRanges: parseRanges(allowed, 'test'),
  ca: certificate().cert,
});

function inbox() {
  const [received, arrivals] = [[], new EventEmitter()];
  return {
    received,
    add: (item) => (received.push(item), arrivals.emit('arrival')),
    async arrived(count) {
      while (received.length < count) await once(arrivals, 'arrival');
      return received;
    },
  };
}

/** An HTTPS server on loopback. Replace its `answer` to make it fail or hang. */
export async function webhookServer() {
  const receiver = { ...inbox(), connections: 0, answer: (response) => response.end() };
  const server = createServer(certificate(), async (request, response) => {
    const body = await text(request);
    receiver.answer(response, request);
    receiver.add({ path: request.url, headers: request.headers, body, json: JSON.parse(body) });
  });
  await once(server.on('connection', () => receiver.connections++).listen(0, '127.0.0.1'), 'listening');
  afterFile(() => (server.close(), server.closeAllConnections()));
  const { port } = server.address();
  return Object.assign(receiver, { port, url: `https://127.0.0.1:${port}` });
}

/** An SMTP server on loopback, which turns away the addresses in `refused`. */
export async function mailServer(options = {}) {
  const { cert, key } = certificate();
  const receiver = { ...inbox(), refused: new Set() };
  const server = new SMTPServer({
    ...{ cert, key, authOptional: true, disableReverseLookup: true, closeTimeout: 1 },
    onAuth: ({ username, password }, _, done) =>
      password === 'correct horse' ? done(null, { user: username }) : done(new Error('Wrong password')),
    onRcptTo: ({ address }, _, done) => done(receiver.refused.has(address) ? new Error('No such mailbox') : null),
    async onData(stream, { envelope, secure, user }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      receiver.add({ ...(await simpleParser(stream, { skipTextToHtml: true })), recipients, secure, user });
      done();
    },
    ...options,
  });
  await once(server.on('error', () => undefined).listen(0, '127.0.0.1'), 'listening');
  afterFile(() => new Promise((resolve) => server.close(resolve)));
  const { port } = server.server.address();
  return Object.assign(receiver, {
    port,
    settings: { host: '127.0.0.1', port, encryption: 'starttls', from: 'opctl@example.com', ca: cert },
    to: (address) => receiver.received.filter(({ recipients }) => recipients.includes(address)),
  });
}
