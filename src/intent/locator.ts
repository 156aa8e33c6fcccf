import type { Values } from '../model/fields';
import type { Kind } from '../model/kinds/kind';
import type { Locator } from '../model/locators';

export interface Locatable {
  readonly kind: Kind;
  readonly values: Values;
}

/**
 * Finds an object in the backend by its name and place. `resolve` takes the id of something that it refers to, or
 * nothing for the tenancy, and gives that object if its OCID is not known.
 */
export function locatorOf({ kind, values }: Locatable, resolve: (id?: string) => Locatable | string): Locator {
  const by = (kind.identity ?? []).map((name): [string, string | Locator] => {
    const value = values[name] as string | undefined;
    if (!kind.fields[name]?.refersTo) return [name, value ?? ''];
    const target = resolve(value);
    return [name, typeof target === 'string' ? target : locatorOf(target, resolve)];
  });
  return { kind: kind.name, by: Object.fromEntries(by) };
}
