import type { Values } from '../../model/fields';
import type { Kind } from '../../model/kinds/kind';
import type { Declaration, Description, Place } from '../estate/declaration';

export interface ApiObject {
  readonly kind: Kind;
  /** As a read returns it; a list leaves fields out. */
  readonly values: Values;
}

/** Reads all of a backend's objects. Those that were removed and are still readable are passed over. */
export function readApiObjects(objects: Iterable<ApiObject>): Description {
  const declarations = [...objects]
    .filter(({ values }) => values.lifecycleState !== 'DELETED')
    .map(({ kind, values }): Declaration => {
      const id = String(values.id);
      const given = Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null));
      return { kind, id, values: given, locate: (): Place => ({ address: id }) };
    });
  return { declarations, isWhole: true, isEstate: true };
}
