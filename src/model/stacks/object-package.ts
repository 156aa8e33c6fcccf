import { isDeepStrictEqual } from 'node:util';
import { type DefinedTags, type Field, isInput, unsetValue, type Values } from '../fields';
import { attributeOf, type Kind, titleOf } from '../kinds/kind';
import { PROVIDER_NAME } from '../release';
import { flattenDefinedTags } from '../tags';
import { Expression, hclBlock } from './hcl';
import { packageStack } from './package';

/** A stack whose first apply adopts an existing object, and changes nothing about it. */
export function packageObject(kind: Kind, object: Values, title: string): Buffer {
  const type = `${PROVIDER_NAME}_${kind.name}`;
  const attributes = Object.entries<Field>(kind.fields).flatMap(([name, field]) => {
    const value = object[name];
    if (!isInput(field) || (field.mode === 'optional' && isDeepStrictEqual(value, unsetValue(field)))) return [];
    return [
      [attributeOf(name, field), field.type === 'definedTags' ? flattenDefinedTags(value as DefinedTags) : value],
    ];
  });
  const blocks = [
    hclBlock('import', { to: new Expression(`${type}.this`), id: object.id }),
    hclBlock(`resource "${type}" "this"`, Object.fromEntries(attributes)),
  ];
  return packageStack({
    title,
    description: `One ${titleOf(kind)}.`,
    target: 'opctl',
    files: { 'main.tf': blocks.join('\n') },
  });
}
