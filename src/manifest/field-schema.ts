import { keywordOf, regularFields, type WrittenField } from '../intent/written';
import type { Field } from '../model/fields';
import { DESCRIPTION, type Kind } from '../model/kinds/kind';
import type { Schema } from './schema';

const LONGEST_LIST = 1000;
export const TAG_VALUE: Schema = { type: ['string', 'number', 'boolean'] };

/** We read every scalar as the text that was typed, but an editor sees `2024` as a number. */
function textSchema({ values, format, maxLength, refersTo }: Field): Schema {
  if (values) return { type: 'string', enum: values };
  if (refersTo) return { type: ['string', 'number'], maxLength: DESCRIPTION.maxLength };
  return { type: ['string', 'number'], format: format === 'time' ? 'zonedTime' : format, maxLength };
}

export function schemaOf(field: Field): Schema {
  const { type, description, maxItems = LONGEST_LIST, keyFormat, fields = {}, minimum, maximum, multipleOf } = field;
  switch (type) {
    case 'strings': {
      // With `minItems` set, a blank value is an error instead of the default.
      const minItems = field.keepsAbsence ? 0 : field.minItems;
      return { type: 'array', description, items: textSchema(field), minItems, maxItems };
    }
    case 'map': {
      const propertyNames: Schema = { type: 'string', format: keyFormat };
      const additionalProperties = textSchema(field);
      return { type: ['object', 'null'], description, propertyNames, additionalProperties, maxProperties: maxItems };
    }
    case 'object': {
      const properties = Object.fromEntries(Object.entries(fields).map(([name, inner]) => [name, schemaOf(inner)]));
      return { type: ['object', 'null'], description, properties, additionalProperties: false };
    }
    case 'freeformTags':
    case 'definedTags':
      return { type: ['object', 'null'], description, additionalProperties: TAG_VALUE };
    case 'integer':
      return { type, description, minimum, maximum, multipleOf };
    case 'boolean':
      return { type, description };
    default:
      return { ...textSchema(field), description };
  }
}

function writtenSchema({ field, written }: WrittenField): Schema {
  const usual = field.default === undefined ? '' : ` Default: ${field.default}.`;
  const description = written.description ?? field.description + usual;
  const schema: Schema =
    written.codec === 'duration'
      ? { type: ['string', 'number'], format: 'duration' }
      : written.codec === 'keyword'
        ? { type: 'string', enum: field.values?.map(keywordOf) }
        : schemaOf(field);
  const notEmpty = field.type === 'strings' ? { minItems: 1 } : { minLength: 1 };
  return { ...schema, description, ...(written.refusesEmpty && notEmpty) };
}

/** The schemas of a kind's regular keys: those of the entry itself, or those of one map in it. */
export function keySchemas(kind: Kind, inGroup?: string): Record<string, Schema> {
  // A name that cannot change is the entry's own.
  const isEntryName = ({ key, field }: WrittenField): boolean => key === 'name' && field.immutable === true;
  const fields = regularFields(kind).filter(
    (each) => each.group === inGroup && !each.written.isPropOnly && !isEntryName(each),
  );
  return Object.fromEntries(fields.map((each) => [each.key, writtenSchema(each)]));
}
