import { once } from 'node:events';
import { connect } from 'node:net';

const CONNECTIONS = 32;

/** Sends a request again and again on one connection, and counts the answers. Node's own client would be the limit. */
async function repeat(url: URL, request: Buffer, deadline: number): Promise<number> {
  const socket = connect({ host: url.hostname, port: Number(url.port), noDelay: true }).setEncoding('latin1');
  let [received, answers] = ['', 0];
  socket.on('data', (text: string) => {
    received += text;
    const headEnd = received.indexOf('\r\n\r\n');
    if (headEnd < 0) return;
    const length = /^content-length: (\d+)/im.exec(received)?.[1];
    if (!received.startsWith('HTTP/1.1 200 ') || !length) return void socket.destroy(new Error(received));
    if (received.length < headEnd + 4 + Number(length)) return;
    [received, answers] = ['', answers + 1];
    if (performance.now() < deadline) socket.write(request);
    else socket.end();
  });
  socket.write(request);
  await once(socket, 'close');
  return answers;
}

/** Successful GETs a second. Any other answer is an error. */
export async function throughput(url: URL, headers: object, milliseconds: number): Promise<number> {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${String(value)}\r\n`);
  const request = Buffer.from(`GET ${url.pathname} HTTP/1.1\r\n${lines.join('')}\r\n`);
  const began = performance.now();
  const counts = await Promise.all(
    Array.from({ length: CONNECTIONS }, () => repeat(url, request, began + milliseconds)),
  );
  return (counts.reduce((sum, count) => sum + count) * 1000) / (performance.now() - began);
}
