import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { afterFile } from '../support/files';

/** A TCP relay to a server on loopback. While it is cut, neither end is told: bytes just vanish. */
export async function cableTo(url) {
  const sockets = new Set();
  let lost = [];
  function carry(from, to, direction) {
    sockets.add(from);
    from.on('data', (bytes) => lost.includes(direction) || to.write(bytes)).on('error', () => undefined);
    from.on('close', () => (sockets.delete(from), lost.includes(direction) || to.end()));
  }
  const server = createServer((near) => {
    const far = connect(Number(new URL(url).port), '127.0.0.1');
    carry(near, far, 'requests');
    carry(far, near, 'answers');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  function mend() {
    lost = [];
    for (const socket of sockets) socket.destroy();
  }
  afterFile(() => (server.close(), mend()));
  return { url: `http://127.0.0.1:${server.address().port}`, lose: (...directions) => (lost = directions), mend };
}
