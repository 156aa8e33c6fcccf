import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type handleUnaryCall, Server, ServerCredentials } from '@grpc/grpc-js';
import { Root, type Type } from 'protobufjs/light';
import { createIdentity } from './certificate';
import { type Handler, handlersFor, type Request } from './handlers';
import descriptor from './plugin.proto';
import type { Provider } from './provider';

const MAGIC_COOKIE = 'd602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2';
const LARGEST_MESSAGE = 256 * 1024 * 1024;
/** A socket's path is limited to about a hundred bytes. */
const LONGEST_SOCKET_FOLDER = 70;

function register(server: Server, path: string, request: Type, response: Type, handle: Handler): void {
  const handler: handleUnaryCall<Request, object> = (call, reply) => {
    handle(call.request).then((result) => reply(null, result), reply);
  };
  const serialize = (result: object): Buffer => Buffer.from(response.encode(result).finish());
  server.register(path, handler, serialize, (bytes) => request.decode(bytes) as unknown as Request, 'unary');
}

function createServer(provider: Provider): Server {
  const server = new Server({
    'grpc.max_receive_message_length': LARGEST_MESSAGE,
    'grpc.max_send_message_length': LARGEST_MESSAGE,
  });
  const protocol = Root.fromJSON(descriptor);
  const handlers = handlersFor(provider);
  for (const { name, requestType, responseType } of protocol.lookupService('Provider').methodsArray) {
    const handler = handlers[name];
    if (!handler) throw new Error(`${name} has no handler`);
    register(
      server,
      `/tfplugin6.Provider/${name}`,
      protocol.lookupType(requestType),
      protocol.lookupType(responseType),
      handler,
    );
  }
  const empty = protocol.lookupType('Empty');
  register(server, '/plugin.GRPCController/Shutdown', empty, empty, async () => {
    setImmediate(() => process.exit(0));
    return {};
  });
  return server;
}

function clientCertificate(): Buffer {
  const { TF_PLUGIN_MAGIC_COOKIE, PLUGIN_PROTOCOL_VERSIONS = '', PLUGIN_CLIENT_CERT } = process.env;
  if (TF_PLUGIN_MAGIC_COOKIE !== MAGIC_COOKIE)
    throw new Error('This is a Terraform plugin. Terraform starts it when it needs it.');
  if (!PLUGIN_PROTOCOL_VERSIONS.split(',').includes('6'))
    throw new Error('This provider needs plugin protocol 6; upgrade Terraform.');
  if (!PLUGIN_CLIENT_CERT) throw new Error('This provider needs mutual TLS; unset TF_DISABLE_PLUGIN_TLS.');
  return Buffer.from(PLUGIN_CLIENT_CERT);
}

function followTerraform(): void {
  // Ctrl-C reaches the whole process group. Terraform then winds down and stops its providers itself.
  process.on('SIGINT', () => undefined);
  process.on('SIGTERM', () => process.exit(1));
  const parent = process.ppid;
  setInterval(() => process.ppid === parent || process.exit(1), 1000);
}

/** Serves a provider to the Terraform that started this process, and to nobody else. */
export async function serve(provider: Provider): Promise<void> {
  const terraform = clientCertificate();
  const { certificatePem, certificateDer, privateKeyPem } = await createIdentity();
  const folder = mkdtempSync(join(Buffer.byteLength(tmpdir()) > LONGEST_SOCKET_FOLDER ? '/tmp' : tmpdir(), 'plugin-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  followTerraform();

  const socket = join(folder, 'socket');
  const identity = { private_key: Buffer.from(privateKeyPem), cert_chain: Buffer.from(certificatePem) };
  const server = createServer(provider);
  await promisify(server.bindAsync.bind(server))(
    `unix:${socket}`,
    ServerCredentials.createSsl(terraform, [identity], true),
  );
  process.stdout.write(`1|6|unix|${socket}|grpc|${certificateDer.toString('base64').replace(/=+$/, '')}\n`);
}
