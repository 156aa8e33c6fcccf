import { UserError } from '../../model/errors';
import { isValues, type Values } from '../../model/fields';

/** A resource or a data source of a configuration in Terraform's JSON syntax. */
export interface Block {
  readonly section: 'resource' | 'data';
  readonly type: string;
  readonly name: string;
  readonly address: string;
  readonly body: Values;
}

/** Terraform's JSON syntax allows a list of objects wherever it allows one. */
export function objectsOf(value: unknown): Values[] {
  return [value].flat().filter(isValues);
}

export function entriesOf(value: unknown): [string, unknown][] {
  return objectsOf(value).flatMap((each) => Object.entries(each).filter(([key]) => key !== '//'));
}

export function blocksOf(config: Values, file = 'the stack'): Block[] {
  return (['resource', 'data'] as const).flatMap((section) =>
    entriesOf(config[section]).flatMap(([type, named]) =>
      entriesOf(named).map(([name, given]) => {
        const address = `${section === 'data' ? 'data.' : ''}${type}.${name}`;
        const [body] = [given].flat();
        if (!isValues(body)) throw new UserError(`${file}: ${address} must be an object`);
        return { section, type, name, address, body };
      }),
    ),
  );
}

/** What CDKTF notes beside a block or a whole stack. */
export function metadataOf(body: Values, key: 'path' | 'stackName'): string | undefined {
  const [comment] = objectsOf(body['//']);
  const [metadata] = objectsOf(comment?.metadata);
  const value = metadata?.[key];
  return typeof value === 'string' ? value : undefined;
}
