import { type Field, type Fields, isInput } from '../../model/fields';
import { attributeOf } from '../../model/kinds/kind';
import type { Attribute, Block, NestedBlock, Type } from '../protocol/schema';

export interface NamedField {
  readonly name: string;
  readonly attribute: string;
  readonly field: Field;
}

const namedFieldsCache = new WeakMap<Fields, NamedField[]>();

export function namedFields(fields: Fields = {}): NamedField[] {
  const named =
    namedFieldsCache.get(fields) ??
    Object.entries(fields)
      .filter(([, field]) => !field.apiOnly)
      .map(([name, field]) => ({ name, attribute: attributeOf(name, field), field }));
  namedFieldsCache.set(fields, named);
  return named;
}

export function listOfObjects(fields: Fields | undefined): Type {
  return [
    'list',
    ['object', Object.fromEntries(namedFields(fields).map(({ attribute, field }) => [attribute, typeOf(field)]))],
  ];
}

function typeOf(field: Field): Type {
  switch (field.type) {
    case 'string':
      return 'string';
    case 'integer':
      return 'number';
    case 'boolean':
      return 'bool';
    case 'strings':
      return ['list', 'string'];
    case 'map':
    case 'freeformTags':
    case 'definedTags':
      return ['map', 'string'];
    case 'object':
    case 'objects':
      return listOfObjects(field.fields);
  }
}

function describe(field: Field): string {
  const { description, values, minimum, maximum, multipleOf, immutable, format } = field;
  const notes = [
    values && `${values.length > 1 ? 'One of' : 'Always'} ${values.map((value) => `\`${value}\``).join(', ')}.`,
    minimum !== undefined && `From ${minimum} to ${maximum}${multipleOf ? ` in steps of ${multipleOf}` : ''}.`,
    format === 'time' && 'In RFC 3339.',
    field.default !== undefined && isInput(field) && `Default: ${field.default}.`,
    immutable && isInput(field) && 'Changing it replaces the object.',
  ];
  return [description, ...notes].filter(Boolean).join(' ');
}

/** Optional attributes are computed too: that lets the provider plan their unset value when they are left out. */
export function blockOf(description: string, fields: Fields | undefined): Block {
  const attributes: Record<string, Attribute> = {};
  const blocks: Record<string, NestedBlock> = {};
  for (const { attribute, field } of namedFields(fields)) {
    const required = field.mode === 'required';
    if (field.fields && isInput(field)) {
      blocks[attribute] = {
        ...blockOf(describe(field), field.fields),
        minItems: required ? 1 : 0,
        maxItems: field.type === 'object' ? 1 : 0,
      };
    } else {
      attributes[attribute] = {
        type: typeOf(field),
        description: describe(field),
        required,
        optional: field.mode === 'optional',
        computed: !required,
        sensitive: field.sensitive,
      };
    }
  }
  return { description, attributes, blocks };
}

/** The same fields, as results. */
export function computedFields(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, { ...field, mode: 'computed' }]));
}
