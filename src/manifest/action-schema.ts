import type { Field, Fields } from '../model/fields';
import { CUSTOM_ACTION } from '../model/kinds';
import type { Schema } from './schema';

function schemaOf(field: Field): Schema {
  const { type, description, values, format, maxLength, maxItems, keyFormat, fields = {} } = field;
  const text: Schema = values ? { type: 'string', enum: values } : { type: ['string', 'number'], format, maxLength };
  switch (type) {
    case 'strings':
      // With `minItems` set, a blank value is an error instead of the default.
      return { type: 'array', description, items: text, minItems: field.keepsAbsence ? 0 : field.minItems, maxItems };
    case 'map': {
      const propertyNames: Schema = { type: 'string', format: keyFormat };
      return {
        type: ['object', 'null'],
        description,
        propertyNames,
        additionalProperties: text,
        maxProperties: maxItems,
      };
    }
    case 'object':
      return { type: ['object', 'null'], description, properties: propertiesOf(fields), additionalProperties: false };
    default:
      return { ...text, description };
  }
}

function propertiesOf(fields: Fields): Record<string, Schema> {
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, schemaOf(field)]));
}

const { resourceTypes, title, inherits, cages } = CUSTOM_ACTION.fields;

/** The keys of an entry in `actions`, which are the API's own. */
export const ACTION_PROPERTIES = propertiesOf({ resourceTypes, title, inherits, cages });
