import type { Database } from './schema';

/** After this long the next write goes ahead, so that one on a dead connection cannot hold up the rest. */
const LONGEST_TURN_MILLISECONDS = 5000;

const lastInLine = new WeakMap<Database, Promise<void>>();

/**
 * Makes the writes of this process wait here rather than on the database's lock, where each would take up a connection
 * and leave none for reads. That lock alone keeps writes apart.
 */
export async function inTurn<T>(database: Database, work: () => Promise<T>): Promise<T> {
  const previous = lastInLine.get(database);
  let pass = (): void => undefined;
  lastInLine.set(database, new Promise((resolve) => (pass = resolve)));
  await previous;
  const timer = setTimeout(pass, LONGEST_TURN_MILLISECONDS);
  try {
    return await work();
  } finally {
    clearTimeout(timer);
    pass();
  }
}
