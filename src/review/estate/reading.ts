import type { DefinedTags, InputOf } from '../../model/fields';
import type { Kind } from '../../model/kinds/kind';
import { groupBy } from '../collections';
import { type Declaration, isRealOcid, type Place } from './declaration';
import type { Entity } from './estate';

export type Declared<K extends Kind> = Declaration & { readonly values: Partial<InputOf<K['fields']>> };
export type Finder = <K extends Kind>(kind: K) => Declared<K>[];

/** Sorts declarations by kind. What is only looked up comes last, so that a declaration of the same thing wins. */
export function finderOf(declarations: readonly Declaration[]): Finder {
  const ordered = [...declarations.filter((each) => !each.isForeign), ...declarations.filter((each) => each.isForeign)];
  const byKind = groupBy(ordered, ({ kind }) => kind);
  return <K extends Kind>(kind: K) => (byKind.get(kind) ?? []) as Declared<K>[];
}

export function entityOf(declaration: Declaration, name: string | undefined): Entity {
  const { id, address, stack, values, isForeign = false } = declaration;
  return {
    id,
    name: name ?? id,
    ocid: isRealOcid(id) ? id : (values.existingId as string | undefined),
    address,
    stack,
    isForeign,
    definedTags: values.definedTags as DefinedTags | undefined,
    at: (...path) => declaration.locate(path),
  };
}

/** What an estate refers to by an id and does not declare. */
export function foreignEntity(id: string): Entity {
  return { id, name: id, ocid: isRealOcid(id) ? id : undefined, isForeign: true, at: (): Place => ({ address: id }) };
}
