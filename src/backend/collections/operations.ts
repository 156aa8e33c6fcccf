import type { Kind } from '../../model/kinds/kind';
import { pascalCase } from '../../model/text';
import type { Route } from '../http/route';
import type { Access, Collection } from './collection';

const METHODS = { list: 'GET', get: 'GET', create: 'POST', update: 'PUT', delete: 'DELETE', move: 'POST' } as const;

function operationName(kind: Kind, access: Access): string {
  const [name, plural] = kind.shortName ? [kind.shortName, `${kind.shortName}s`] : [kind.name, kind.plural];
  if (access === 'move') return `Change${pascalCase(name)}Compartment`;
  return pascalCase(`${access}_${access === 'list' ? plural : name}`);
}

/** Where a standard operation lives and what Oracle calls it. */
export function endpoint(
  { kind, operations }: Pick<Collection, 'kind' | 'operations'>,
  access: Access,
): Omit<Route, 'handle'> {
  const item = access === 'list' || access === 'create' ? '' : '/:id';
  const action = access === 'move' ? `/actions/${kind.move?.action}` : '';
  return {
    method: METHODS[access],
    path: `${kind.service.basePath}${kind.path}${item}${action}`,
    operation: operations?.[access] ?? operationName(kind, access),
  };
}
