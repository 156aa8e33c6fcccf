import { KEEPABLE } from '../../manifest/imports';
import type { Manifest } from '../../manifest/types';
import { attributeOf } from '../../model/kinds/kind';
import { PROVIDER_NAME } from '../../model/release';
import { withLiveIds } from '../../review/drift';
import type { Declaration, Description } from '../../review/estate/declaration';

/** Of some fields of an object, those that an import can leave as they are. */
export function keepableFields({ kind, values }: Declaration, fields: readonly string[]): string[] {
  const attribute = (name: string): string => attributeOf(name, kind.fields[name]);
  const attributes = Object.fromEntries(Object.entries(values).map(([name, value]) => [attribute(name), value]));
  return fields.filter((name) => KEEPABLE[attribute(name)]?.(`${PROVIDER_NAME}_${kind.name}`, attributes));
}

/** Marks the fields that a manifest's imports leave as they are, so that they do not count as drift. */
export function withKeptFields(description: Description, live: Description, imports: Manifest['imports']): Description {
  const kept = new Map(Object.values(imports ?? {}).flatMap(({ id, keep }) => (keep ? [[id, keep]] : [])));
  if (kept.size === 0) return description;
  const declarations = withLiveIds(description.declarations, live.declarations).map((each) => {
    const fields = Object.entries(each.kind.fields).filter(([name, field]) =>
      kept.get(each.id)?.includes(attributeOf(name, field)),
    );
    return {
      ...each,
      keeps: keepableFields(
        each,
        fields.map(([name]) => name),
      ),
    };
  });
  return { ...description, declarations };
}
