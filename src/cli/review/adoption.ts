import type { Estate } from '../../manifest/estate';
import { KEEPABLE } from '../../manifest/imports';
import { CONTROL } from '../../model/kinds';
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

/** Controls can share a name and all else, so only their imports tell which is which. */
function importedControls({ declarations }: Description, { stacks }: Estate): Map<string, string> {
  const imports = new Map(stacks.map(({ name, manifest }) => [name, manifest.imports]));
  return new Map(
    declarations.flatMap(({ kind, id, stack, address = '' }): [string, string][] => {
      const imported = kind === CONTROL && imports.get(stack)?.[address];
      return imported ? [[id, imported.id]] : [];
    }),
  );
}

/** Marks the fields that the manifests' imports leave as they are, so that they do not count as drift. */
export function withKeptFields(description: Description, live: Description, estate?: Estate): Description {
  const imports = estate?.stacks.flatMap(({ manifest }) => Object.values(manifest.imports ?? {})) ?? [];
  if (!estate || imports.length === 0) return description;
  const kept = new Map(imports.map(({ id, keep }) => [id, keep]));
  const known = importedControls(description, estate);
  const declarations = withLiveIds(description.declarations, live.declarations, known).map((each) => {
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
