import { addressOf } from '../../../constructs/internal/address';
import { KEEPABLE } from '../../manifest/imports';
import type { Manifest } from '../../manifest/types';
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
function importedControls({ declarations }: Description, { controls, imports = {} }: Manifest): Map<string, string> {
  const declared = declarations.filter(({ kind }) => kind === CONTROL);
  return new Map(
    Object.keys(controls).flatMap((key, index): [string, string][] => {
      const [own, imported] = [
        declared[index],
        imports[`${PROVIDER_NAME}_${CONTROL.name}.${addressOf([encodeURIComponent(key)])}`],
      ];
      return own && imported ? [[own.id, imported.id]] : [];
    }),
  );
}

/** Marks the fields that a manifest's imports leave as they are, so that they do not count as drift. */
export function withKeptFields(description: Description, live: Description, manifest?: Manifest): Description {
  if (!manifest?.imports) return description;
  const kept = new Map(Object.values(manifest.imports).map(({ id, keep }) => [id, keep]));
  const known = importedControls(description, manifest);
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
