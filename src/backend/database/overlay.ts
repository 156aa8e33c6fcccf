import type { Database } from './schema';
import type { Stored, Table, Where } from './table';

/** Answers a table's lookups in place of the database. */
export interface Overlay {
  get<T extends Stored>(table: Table<T>, id: string): Promise<T | undefined>;
  /** Finds removed records too. */
  find<T extends Stored>(table: Table<T>, where: Where): Promise<T[]>;
}

const overlays = new WeakMap<Database, Overlay>();

/** A view in which `get`, `find` and their variants ask an overlay. It is never for a write. */
export function withOverlay(database: Database, overlay: Overlay): Database {
  const view = database.withoutPlugins();
  overlays.set(view, overlay);
  return view;
}

export function overlayOf(database: Database): Overlay | undefined {
  return overlays.get(database);
}
