import { constants, openSync } from 'node:fs';
import { Socket } from 'node:net';

/** Reads a named pipe without blocking a thread. Holding both ends keeps it open from one writer to the next. */
export function listenToPipe(path: string): Socket {
  return new Socket({ fd: openSync(path, constants.O_RDWR | constants.O_NONBLOCK), writable: false });
}
