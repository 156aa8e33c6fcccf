import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'node:http2';
import { join } from 'node:path';
import * as tls from 'node:tls';
import { afterFile, makeCertificate, ROOT } from '../support/files';
import { run } from '../support/process';

const PROVIDER = join(ROOT, 'dist', 'provider.js');
const ENV = {
  TF_PLUGIN_MAGIC_COOKIE: 'd602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2',
  PLUGIN_PROTOCOL_VERSIONS: '5,6',
};

function call(socket, identity, path) {
  const session = connect('https://localhost', {
    createConnection: () =>
      tls.connect({ path: socket, ...identity, rejectUnauthorized: false, ALPNProtocols: ['h2'] }),
  });
  return new Promise((resolve) => {
    session.on('error', () => resolve('refused'));
    const stream = session.request({
      ':method': 'POST',
      ':path': path,
      'content-type': 'application/grpc',
      te: 'trailers',
    });
    stream
      .on('response', () => resolve('answered'))
      .on('error', () => resolve('refused'))
      .on('close', () => resolve('refused'))
      .end(Buffer.alloc(5));
  }).finally(() => session.destroy());
}

test('only the holder of the certificate that Terraform sent gets an answer', async () => {
  const terraform = makeCertificate();
  const child = spawn(process.execPath, [PROVIDER], {
    env: { ...process.env, ...ENV, PLUGIN_CLIENT_CERT: terraform.cert },
  });
  afterFile(() => child.kill());
  const exited = once(child, 'exit');
  const [, socket] = /^1\|6\|unix\|([^|]+)\|grpc\|[A-Za-z0-9+/]+\n$/.exec(String(await once(child.stdout, 'data')));
  const method = '/tfplugin6.Provider/GetProviderSchema';
  expect([
    await call(socket, {}, method),
    await call(socket, makeCertificate(), method),
    await call(socket, terraform, method),
  ]).toEqual(['refused', 'refused', 'answered']);
  await call(socket, terraform, '/plugin.GRPCController/Shutdown');
  expect([(await exited)[0], existsSync(socket)]).toEqual([0, false]);
});

test('it does not start by hand, or without TLS', async () => {
  expect(await run(process.execPath, [PROVIDER])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('This is a Terraform plugin'),
  });
  expect(await run(process.execPath, [PROVIDER], { env: ENV })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('mutual TLS'),
  });
});
