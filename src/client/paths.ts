import type { Values } from '../model/fields';
import type { Kind } from '../model/kinds/kind';

/** The path of a kind's collection. `parents` gives the ids that are part of it. */
export function collectionPath(kind: Kind, parents: Values = {}): string {
  return (
    kind.service.basePath +
    kind.path.replace(/:(\w+)/g, (_, field: string) => encodeURIComponent(String(parents[field])))
  );
}

export function objectPath(kind: Kind, id: string, parents: Values = {}): string {
  return `${collectionPath(kind, parents)}/${encodeURIComponent(id)}`;
}
