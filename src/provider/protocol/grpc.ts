// gRPC's unary calls over Node's HTTP/2, which is all that Terraform needs of a provider. A general gRPC library
// takes most of a start of Node to load, and Terraform starts the provider several times for each command.
import { createServer, type Http2Server, type ServerHttp2Stream } from 'node:http2';

/** One byte that says whether the message is compressed, and four for its length. */
const PREFIX_BYTES = 5;
const LARGEST_MESSAGE = 256 * 1024 * 1024;
/** Node's default of 10 MB would refuse new calls while a large list is on its way. */
const SESSION_MEGABYTES = 4096;
const STATUS = { ok: 0, resourceExhausted: 8, unimplemented: 12, internal: 13 };
const HEADERS = { ':status': 200, 'content-type': 'application/grpc' };

export type Method = (request: Buffer) => Promise<Uint8Array>;

function refuse(stream: ServerHttp2Stream, status: number, message: string): void {
  if (stream.closed || stream.destroyed || stream.headersSent) return;
  const verdict = { 'grpc-status': status, 'grpc-message': encodeURIComponent(message.toWellFormed()) };
  stream.respond({ ...HEADERS, ...verdict }, { endStream: true });
}

function reply(stream: ServerHttp2Stream, message: Uint8Array): void {
  if (stream.closed || stream.destroyed) return;
  const frame = Buffer.allocUnsafe(PREFIX_BYTES + message.length);
  frame.writeUInt8(0);
  frame.writeUInt32BE(message.length, 1);
  frame.set(message, PREFIX_BYTES);
  stream.respond(HEADERS, { waitForTrailers: true });
  stream.on('wantTrailers', () => stream.sendTrailers({ 'grpc-status': STATUS.ok }));
  stream.end(frame);
}

async function call(method: Method, frame: Buffer): Promise<Uint8Array> {
  if (frame.length < PREFIX_BYTES || frame[0] !== 0 || frame.readUInt32BE(1) !== frame.length - PREFIX_BYTES)
    throw new Error('expected one whole, uncompressed message');
  return method(frame.subarray(PREFIX_BYTES));
}

function answer(stream: ServerHttp2Stream, method: Method | undefined): void {
  // A call that Terraform cancels has nobody to report to.
  stream.on('error', () => undefined);
  if (!method) return refuse(stream, STATUS.unimplemented, 'This provider has no such method.');
  const chunks: Buffer[] = [];
  let size = 0;
  stream.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size <= PREFIX_BYTES + LARGEST_MESSAGE) chunks.push(chunk);
    else refuse(stream, STATUS.resourceExhausted, 'The request is over 256 MiB.');
  });
  stream.on('end', () => {
    if (stream.headersSent || stream.closed) return;
    call(method, Buffer.concat(chunks)).then(
      (message) => reply(stream, message),
      (error: unknown) => refuse(stream, STATUS.internal, String(error)),
    );
  });
}

/** Serves the connections that it is given. `methods` has them by their paths, `/SERVICE/METHOD`. */
export function grpcServer(methods: ReadonlyMap<string, Method>): Http2Server {
  return createServer({ maxSessionMemory: SESSION_MEGABYTES }).on('stream', (stream, headers) =>
    answer(stream, methods.get(headers[':path'] ?? '')),
  );
}
