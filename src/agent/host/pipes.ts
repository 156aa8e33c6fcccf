import { closeSync, constants, fstatSync, openSync, type Stats, unlinkSync } from 'node:fs';
import { Socket } from 'node:net';

/** Reads a named pipe without blocking a thread. Holding both ends keeps it open from one writer to the next. */
export function listenToPipe(path: string): Socket {
  return new Socket({ fd: openSync(path, constants.O_RDWR | constants.O_NONBLOCK), writable: false });
}

/**
 * Opens and unlinks the files `base.PART` that a session has made, each in the mode given. The operator may have made
 * them, so it follows no link and never waits. It returns nothing unless every one is there and `fits`.
 */
export function takeFiles<Part extends string>(
  base: string,
  modes: Readonly<Record<Part, number>>,
  fits: (part: Part, stats: Stats) => boolean,
): Record<Part, number> | undefined {
  const taken = new Map<Part, number>();
  try {
    for (const [part, mode] of Object.entries(modes) as [Part, number][]) {
      const descriptor = openSync(`${base}.${part}`, mode | constants.O_NONBLOCK | constants.O_NOFOLLOW);
      taken.set(part, descriptor);
      if (!fits(part, fstatSync(descriptor))) throw new Error('another kind of file');
      unlinkSync(`${base}.${part}`);
    }
    return Object.fromEntries(taken) as Record<Part, number>;
  } catch {
    for (const descriptor of taken.values()) closeSync(descriptor);
    return undefined;
  }
}
