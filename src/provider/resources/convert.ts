import type { Path } from '../../model/errors';
import { type DefinedTags, type Field, type Fields, isInput, unsetValue, type Values } from '../../model/fields';
import { attributeOf } from '../../model/kinds/kind';
import { UNKNOWN as NOT_YET_KNOWN } from '../../model/read-values';
import { flattenDefinedTags, nestDefinedTags } from '../../model/tags';
import type { AttributePath } from '../protocol/provider';
import { type State, UNKNOWN, type Value } from '../protocol/values';
import { namedFields } from './schema';

function valueToApi(field: Field, value: Value | undefined): unknown {
  if (value === UNKNOWN) return NOT_YET_KNOWN;
  if (typeof value !== 'object' || value === null) return value ?? null;
  if (Array.isArray(value)) {
    const items = value.map((item) =>
      field.fields && item !== UNKNOWN ? toApi(field.fields, item as State) : valueToApi(field, item),
    );
    return field.type === 'object' ? (items[0] ?? null) : items;
  }
  const tags = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, valueToApi(field, item)]));
  return field.type === 'definedTags' ? nestDefinedTags(tags) : tags;
}

/** A request body. Every input is in it, unset ones as null, so that an update clears what was left out. */
export function toApi(fields: Fields, state: State): Values {
  const inputs = namedFields(fields).filter(({ field }) => isInput(field));
  return Object.fromEntries(inputs.map(({ name, attribute, field }) => [name, valueToApi(field, state[attribute])]));
}

/** An unset value is stored as empty and not as null, so that after an import `[]` and no attribute both match it. */
export function valueToState(field: Field, given: unknown): Value {
  const value = given ?? (field.mode === 'optional' ? unsetValue(field) : undefined);
  switch (field.type) {
    case 'object':
      return value ? [toState(field.fields, value as Values)] : [];
    case 'objects':
      return ((value ?? []) as Values[]).map((item) => toState(field.fields, item));
    case 'definedTags':
      return flattenDefinedTags((value ?? {}) as DefinedTags);
    default:
      return (value ?? (field.type === 'string' && field.mode === 'optional' ? '' : null)) as Value;
  }
}

export function toState(fields: Fields | undefined, object: Values): State {
  return Object.fromEntries(
    namedFields(fields).map(({ name, attribute, field }) => [attribute, valueToState(field, object[name])]),
  );
}

/** Where a place in a request body is in the configuration. */
export function toAttributePath(fields: Fields | undefined, [step, ...rest]: Path): AttributePath {
  if (typeof step === 'number') return [step, ...toAttributePath(fields, rest)];
  const field = step === undefined ? undefined : fields?.[step];
  if (step === undefined || !field) return [];
  return [
    attributeOf(step, field),
    ...(field.type === 'object' && rest.length > 0 ? [0] : []),
    ...toAttributePath(field.fields, rest),
  ];
}
