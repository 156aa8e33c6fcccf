import { spawn } from 'node:child_process';
import { createPublicKey, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'node:http2';
import { join } from 'node:path';
import * as tls from 'node:tls';
import { createIdentity } from '../../src/provider/protocol/certificate';
import { afterFile, makeCertificate, ROOT } from '../support/files';
import { run } from '../support/process';

const PROVIDER = join(ROOT, 'dist', 'provider.js');
const ENV = {
  TF_PLUGIN_MAGIC_COOKIE: 'd602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2',
  PLUGIN_PROTOCOL_VERSIONS: '5,6',
};

const GET_SCHEMA = '/tfplugin6.Provider/GetProviderSchema';

async function startProvider() {
  const terraform = makeCertificate();
  const child = spawn(process.execPath, [PROVIDER], {
    env: { ...process.env, ...ENV, PLUGIN_CLIENT_CERT: terraform.cert },
  });
  afterFile(() => child.kill());
  const exited = once(child, 'exit');
  const line = String(await once(child.stdout, 'data'));
  const [, socket, der] = /^1\|6\|unix\|([^|]+)\|grpc\|([A-Za-z0-9+/]+)\n$/.exec(line);
  const ca = new X509Certificate(Buffer.from(der, 'base64')).toString();

  /** Resolves to the call's gRPC status. OpenSSL checks the provider's certificate against the handshake. */
  function call(identity, path, frame = Buffer.alloc(5)) {
    const session = connect('https://localhost', {
      createConnection: () => tls.connect({ path: socket, ...identity, ca, ALPNProtocols: ['h2'] }),
    });
    return new Promise((resolve) => {
      const onHeaders = (headers) => 'grpc-status' in headers && resolve(Number(headers['grpc-status']));
      session.on('error', () => resolve('refused'));
      session
        .request({ ':method': 'POST', ':path': path, 'content-type': 'application/grpc', te: 'trailers' })
        .on('response', onHeaders)
        .on('trailers', onHeaders)
        .on('error', () => resolve('refused'))
        .on('close', () => resolve('refused'))
        .resume()
        .end(frame);
    }).finally(() => session.destroy());
  }
  return { terraform, socket, exited, call };
}

test('only the holder of the certificate that Terraform sent gets an answer', async () => {
  const { terraform, socket, exited, call } = await startProvider();
  const shutdown = '/plugin.GRPCController/Shutdown';
  expect([
    await call({}, shutdown),
    await call(makeCertificate(), shutdown),
    await call({}, GET_SCHEMA),
    await call(makeCertificate(), GET_SCHEMA),
    await call(terraform, GET_SCHEMA),
  ]).toEqual(['refused', 'refused', 'refused', 'refused', 0]);
  await call(terraform, shutdown);
  expect([(await exited)[0], existsSync(socket)]).toEqual([0, false]);
});

test('an unknown method or a malformed message fails that call alone', async () => {
  const { terraform, call } = await startProvider();
  const validate = (hex) => call(terraform, '/tfplugin6.Provider/ValidateResourceConfig', Buffer.from(hex, 'hex'));
  const malformed = { empty: '', short: '00000000090a', compressed: '0100000000', undecodable: '00000000010f' };
  expect(await call(terraform, '/tfplugin6.Provider/GetFunctions')).toBe(12);
  for (const [name, hex] of Object.entries(malformed)) expect([name, await validate(hex)]).toEqual([name, 13]);
  expect(await call(terraform, GET_SCHEMA)).toBe(0);
});

test.each(['2031-05-09T12:00:00.500Z', '2049-12-20T00:00:00Z'])('the certificate made at %s is sound', (time) => {
  const now = jest.spyOn(Date, 'now').mockReturnValue(Date.parse(time));
  const { certificatePem, privateKeyPem } = createIdentity();
  now.mockRestore();
  const certificate = new X509Certificate(certificatePem);
  const daysTo = (end) => Math.round((Date.parse(end) - Date.parse(time)) / 86_400_000);
  expect([daysTo(certificate.validFrom), daysTo(certificate.validTo)]).toEqual([-1, 30]);
  expect(certificate.checkHost('localhost', { subject: 'never' })).toBe('localhost');
  expect(certificate.verify(createPublicKey(privateKeyPem))).toBe(true);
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
