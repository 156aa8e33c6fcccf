import { type Field, type Fields, isInput } from '../../src/model/fields';

/** The part of JSON Schema that the generators write. */
export interface JsonSchema {
  readonly $ref?: string;
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly JsonSchema[];
  readonly items?: JsonSchema;
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: JsonSchema | boolean;
  readonly default?: unknown;
  readonly maxLength?: number;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly multipleOf?: number;
}

/** A new object, the changes to one, or what the backend answers with. */
export type View = 'input' | 'changes' | 'whole' | 'summary';

export const TEXT: JsonSchema = { type: 'string' };

export const ref = (name: string): JsonSchema => ({ $ref: `#/components/schemas/${name}` });
export const arrayOf = (items: JsonSchema): JsonSchema => ({ type: 'array', items });
const mapOf = (additionalProperties: JsonSchema): JsonSchema => ({ type: 'object', additionalProperties });

export function objectOf(properties: Record<string, JsonSchema>, required = Object.keys(properties)): JsonSchema {
  return { type: 'object', properties, required: required.length > 0 ? required : undefined };
}

function valueSchema(field: Field, isSent: boolean): JsonSchema {
  const { values, maxLength, minItems, maxItems, minimum, maximum, multipleOf, fields } = field;
  const text = { ...TEXT, enum: values, ...(isSent && { maxLength }) };
  const nested = fields ? fieldsSchema(fields, isSent ? 'input' : 'whole') : { type: 'object' };
  const counted = isSent && { minItems, maxItems };
  return {
    string: text,
    strings: { ...arrayOf(text), ...counted },
    boolean: { type: 'boolean' },
    integer: { type: 'integer', ...(isSent && { minimum, maximum, multipleOf }) },
    object: nested,
    objects: { ...arrayOf(nested), ...counted },
    map: mapOf(text),
    freeformTags: mapOf(TEXT),
    definedTags: mapOf(mapOf(TEXT)),
  }[field.type];
}

function propertySchema(field: Field, view: View): JsonSchema {
  const value = valueSchema(field, view === 'input' || view === 'changes');
  const canBeReset = view === 'changes' && field.mode === 'optional';
  return {
    ...value,
    ...(canBeReset && { type: [String(value.type), 'null'], enum: value.enum && [...value.enum, null] }),
    default: view === 'input' ? field.default : undefined,
    description: field.description || undefined,
  };
}

const IS_SHOWN: Record<View, (field: Field) => boolean> = {
  input: isInput,
  changes: (field) => isInput(field) && !field.immutable,
  whole: () => true,
  summary: (field) => !field.detail,
};

export function fieldsSchema(fields: Fields, view: View): JsonSchema {
  const shown = Object.entries(fields).filter(([, field]) => IS_SHOWN[view](field));
  const required = shown.filter(([, { mode }]) => view !== 'changes' && (mode === 'required' || mode === 'assigned'));
  return objectOf(
    Object.fromEntries(shown.map(([name, field]) => [name, propertySchema(field, view)])),
    required.map(([name]) => name),
  );
}
