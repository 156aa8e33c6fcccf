import { once } from 'node:events';
import { mkdtempSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Answer } from './answer';
import { createIdentity } from './certificate';
import { clientCertificate, handshakeLine } from './handshake';
import { ADMITTED, pinnedServer } from './pinned-server';

/** A socket's path is limited to about a hundred bytes. */
const LONGEST_SOCKET_FOLDER = 70;
const STDOUT = 1;

function followTerraform(): void {
  // Ctrl-C reaches the whole process group. Terraform then winds down and stops its providers itself.
  process.on('SIGINT', () => undefined);
  process.on('SIGTERM', () => process.exit(1));
  const parent = process.ppid;
  setInterval(() => process.ppid === parent || process.exit(1), 1000);
}

/** Serves a provider to the Terraform that started this process, and to nobody else. It loads while that connects. */
export async function serve(load: () => Promise<Answer>): Promise<void> {
  const terraform = clientCertificate();
  const identity = createIdentity();
  const folder = mkdtempSync(join(Buffer.byteLength(tmpdir()) > LONGEST_SOCKET_FOLDER ? '/tmp' : tmpdir(), 'plugin-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  followTerraform();

  const socket = join(folder, 'socket');
  const server = pinnedServer(identity, terraform);
  await once(server.listen(socket), 'listening');
  writeSync(STDOUT, handshakeLine(socket, identity.certificateDer));

  // Loading waits for no I/O, so it is over before the first connection is accepted.
  server.on(ADMITTED, await load());
}
