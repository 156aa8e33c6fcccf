import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';

/** Less than `opctl serve` waits, so that the database is still closed in order. */
const PATIENCE_MILLISECONDS = 20_000;
const SWEEP_MILLISECONDS = 20;

/**
 * Sees to it that no caller can keep an app from closing. Node waits for every connection, and no longer enforces its
 * own timeouts once it closes.
 */
export class Connections {
  private readonly sockets = new Set<Socket>();
  private readonly decrypted = new Set<Socket>();
  private readonly streams = new Set<ServerResponse>();
  private sweeping?: NodeJS.Timeout;
  private deadline?: NodeJS.Timeout;

  constructor(
    private readonly app: FastifyInstance,
    private readonly onCutOff: (count: number) => void,
    patienceMilliseconds = PATIENCE_MILLISECONDS,
  ) {
    app.server.on('connection', (socket: Socket) => keepWhileOpen(this.sockets, socket));
    app.server.on('secureConnection', (socket: Socket) => keepWhileOpen(this.decrypted, socket));
    app.addHook('preClose', async () => {
      this.sweeping = setInterval(() => this.sweep(), SWEEP_MILLISECONDS);
      this.deadline = setTimeout(() => this.cutOff(), patienceMilliseconds);
    });
    app.addHook('onClose', async () => [this.sweeping, this.deadline].forEach(clearTimeout));
  }

  /** Closing does not wait for a streamed answer, which lasts as long as its reader likes. */
  noteStream(response: ServerResponse): void {
    keepWhileOpen(this.streams, response);
  }

  private sweep(): void {
    // A connection that was busy would otherwise be kept alive after its answer.
    this.app.server.closeIdleConnections();
    for (const response of this.streams) response.destroy();
    // Node counts a connection as busy from the start, and browsers open spare ones.
    for (const socket of [...this.sockets, ...this.decrypted]) if (socket.bytesRead === 0) socket.destroy();
  }

  private cutOff(): void {
    this.onCutOff(this.sockets.size);
    for (const socket of this.sockets) socket.destroy();
  }
}

function keepWhileOpen<Open extends NodeJS.EventEmitter>(all: Set<Open>, one: Open): void {
  all.add(one);
  one.once('close', () => all.delete(one));
}
