import { isDeepStrictEqual } from 'node:util';
import { type DefinedTags, type Field, isInput, type RecordOf, unsetValue, type Values } from '../fields';
import { CONTROL } from '../kinds';
import { attributeOf } from '../kinds/kind';
import { PROVIDER_NAME } from '../release';
import { flattenDefinedTags } from '../tags';
import { Expression, hclBlock } from './hcl';
import { packageStack } from './package';

const TYPE = `${PROVIDER_NAME}_${CONTROL.name}`;

/** A stack whose first apply adopts an existing control, and changes nothing about it. */
export function packageControl(control: RecordOf<typeof CONTROL.fields>): Buffer {
  const attributes = Object.entries<Field>(CONTROL.fields).flatMap(([name, field]) => {
    const value = (control as Values)[name];
    if (!isInput(field) || (field.mode === 'optional' && isDeepStrictEqual(value, unsetValue(field)))) return [];
    return [
      [attributeOf(name, field), field.type === 'definedTags' ? flattenDefinedTags(value as DefinedTags) : value],
    ];
  });
  const blocks = [
    hclBlock('import', { to: new Expression(`${TYPE}.this`), id: control.id }),
    hclBlock(`resource "${TYPE}" "this"`, Object.fromEntries(attributes)),
  ];
  return packageStack({
    title: control.operatorControlName,
    description: 'One operator control.',
    target: 'opctl',
    files: { 'main.tf': blocks.join('\n') },
  });
}
