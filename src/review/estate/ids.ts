import { ESTATE_KINDS } from '../../model/kinds/estate';
import { groupBy } from '../collections';
import { type Declaration, type Description, isRealOcid, isTenancyId } from './declaration';

/** The declarations with some ids replaced, wherever they stand: in references, and in statements. */
export function withIds(declarations: readonly Declaration[], ids: ReadonlyMap<string, string>): Declaration[] {
  if (ids.size === 0) return [...declarations];
  const replace = (_: string, value: unknown): unknown =>
    typeof value === 'string'
      ? (ids.get(value) ?? value.replace(/ocid1\.pending\.oc1\.\.\w+/g, (id) => ids.get(id) ?? id))
      : value;
  return declarations.map((each) => {
    const values = JSON.parse(JSON.stringify(each.values), replace) as Declaration['values'];
    return { ...each, values, id: ids.get(each.id) ?? each.id };
  });
}

/** Puts the declared object in the place of each lookup that can find only that one. */
export function withoutLookups(declarations: readonly Declaration[]): Declaration[] {
  const managed = declarations.filter(({ isForeign }) => !isForeign);
  const lookups = declarations.filter(({ isForeign, id }) => isForeign && !isRealOcid(id));
  const ids = new Map<string, string>();
  const spell = (value: unknown): string => {
    const text = typeof value === 'string' ? (ids.get(value) ?? value) : '';
    return isTenancyId(text) ? '' : text.toLowerCase();
  };
  for (const kind of ESTATE_KINDS) {
    const { identity = [], fields } = kind;
    const name = identity.find((each) => !fields[each]?.refersTo);
    const own = lookups.filter((each) => each.kind === kind);
    if (name === undefined || own.length === 0) continue;
    const byName = groupBy(
      managed.filter((each) => each.kind === kind),
      ({ values }) => spell(values[name]),
    );
    // A lookup within a compartment can be settled only after that of the compartment.
    for (let known = -1; known < ids.size;) {
      known = ids.size;
      for (const { id, values } of own) {
        const given = identity.filter((each) => values[each] !== undefined);
        const [found, rival] = (byName.get(spell(values[name])) ?? []).filter((candidate) =>
          given.every((each) => spell(candidate.values[each]) === spell(values[each])),
        );
        if (found && !rival && given.includes(name)) ids.set(id, found.id);
      }
    }
  }
  const declared = new Set(managed.map(({ id }) => id));
  return withIds(declarations, ids).filter(({ isForeign, id }) => !isForeign || !declared.has(id));
}

/** A manifest gives a name to each OCID that it refers to, and a stack does not. Beside a stack, only the OCID counts. */
export function withBareIds(description: Description, other: Description): Description {
  if (!other.hasBareIds || description.hasBareIds) return description;
  const named = new Set(other.declarations.map(({ id }) => id));
  const declarations = description.declarations.filter(
    ({ isForeign, id }) => !isForeign || !isRealOcid(id) || named.has(id),
  );
  return { ...description, declarations };
}
