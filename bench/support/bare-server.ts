// A Fastify route that verifies one RSA signature, and returns a fixed object.
import { createPublicKey, verify } from 'node:crypto';
import Fastify from 'fastify';

const key = createPublicKey(process.env.PUBLIC_KEY ?? '');
const object: unknown = JSON.parse(process.env.OBJECT ?? '');

void Fastify()
  .get('/*', async ({ url, headers }, reply) => {
    const text = `x-date: ${String(headers['x-date'])}\n(request-target): get ${url}\nhost: ${headers.host}`;
    const signature = Buffer.from(/signature="([^"]*)"/.exec(headers.authorization ?? '')?.[1] ?? '', 'base64');
    return verify('sha256', Buffer.from(text), key, signature) ? object : reply.code(401).send();
  })
  .listen({ host: '127.0.0.1', port: 0 })
  .then(console.log);
