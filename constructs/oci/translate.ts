import { type Field, type Fields, isInput, unsetValue, type Values } from '../../src/model/fields';
import { attributeOf, type Kind } from '../../src/model/kinds/kind';

/** Oracle's provider keeps the old value of an attribute that is left out, so "none" and "no" have to be said. */
function isWrittenOut(field: Field): boolean {
  return ['strings', 'boolean', 'freeformTags'].includes(field.type) || field.default !== undefined;
}

function nestedAttributes(fields: Fields, values: Values): Values {
  const entries = Object.entries(values).flatMap(([name, value]) => {
    const field = fields[name];
    if (value === undefined || !field) return [];
    const convert = (item: unknown): unknown => (field.fields ? nestedAttributes(field.fields, item as Values) : item);
    return [[attributeOf(name, field), field.type === 'objects' ? (value as unknown[]).map(convert) : convert(value)]];
  });
  return Object.fromEntries(entries);
}

/** An object's inputs, as the attributes of Oracle's resource. `tenancyId` is asked only where it is needed. */
export function ociAttributes(kind: Kind, given: Values, tenancyId: () => string): Values {
  const fields = Object.entries(kind.fields).filter(
    ([, field]) => isInput(field) && !field.apiOnly && !field.isOursOnly,
  );
  const values = Object.fromEntries(
    fields.map(([name, field]) => [name, given[name] ?? (isWrittenOut(field) ? unsetValue(field) : undefined)]),
  );
  const type = kind.oracleType ?? '';
  if (['oci_identity_compartment', 'oci_identity_user', 'oci_identity_group'].includes(type))
    values.compartmentId ??= tenancyId();
  // Terraform's SDK sends no empty string, and the service insists on a description.
  if (kind.fields.description?.mode === 'required') values.description ||= values.name;
  // Without this, destroying a compartment leaves it, and creating one adopts any that has its name.
  return {
    ...nestedAttributes(kind.fields, values),
    ...(type === 'oci_identity_compartment' && { enable_delete: true }),
  };
}
