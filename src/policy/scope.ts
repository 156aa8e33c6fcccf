import type { CompartmentNode, CompartmentTree } from '../model/compartment-tree';
import { quote, suggestion } from '../model/text';
import { parseStatement } from './parse';
import { ALL_PERMISSIONS, type Permission, permissionsOf, VERBS } from './permissions';
import { type AccessStatement, type Location, type Statement, StatementError } from './syntax';

/** Listing access requests has two names in Oracle's guide. */
const PERMISSION_SYNONYMS = new Map([
  ['OPERATOR_CONTROL_ACCESSREQUEST_LIST', 'OPERATOR_CONTROL_ACCESSREQUEST_INSPECT'],
]);

/** Our permissions that a statement allows or denies. Allowing a verb covers those below it; denying, those above. */
export function permissionsCovered(statement: Statement): Permission[] {
  if (statement.kind === 'define' || statement.reach !== 'local') return [];
  const { access, effect } = statement;
  if ('associate' in access) return [];
  if ('permissions' in access) {
    const listed = access.permissions.map((name) => name.toUpperCase());
    const named = new Set(listed.map((name) => PERMISSION_SYNONYMS.get(name) ?? name));
    return ALL_PERMISSIONS.filter((permission) => named.has(permission));
  }
  const tier = VERBS.indexOf(access.verb);
  return permissionsOf(access.type, effect === 'allow' ? VERBS.slice(0, tier + 1) : VERBS.slice(tier));
}

/** The step of a path at which there was no such compartment. */
interface Miss {
  readonly name: string;
  readonly parentId: string;
}

type Resolution = { readonly id: string } | { readonly problem: string; readonly miss?: Miss };

/** Finds the nearest name. That reads every candidate, so a caller with many statements can ration it. */
type Suggest = (name: string, candidates: () => Iterable<string>) => string;

function resolvePath(path: readonly string[], attachment: CompartmentNode, tree: CompartmentTree): Resolution {
  const [first = ''] = path;
  const namesItself = path.length === 1 && attachment !== tree.root && attachment.name.toLowerCase() === first;
  if (namesItself) {
    if (!tree.child(attachment.id, first)) return attachment;
    return { problem: `${quote(first)} is both the policy's compartment and a child of it; expected "compartment id"` };
  }
  let node = attachment;
  for (const name of path) {
    const child = tree.child(node.id, name);
    if (!child) {
      const parent = node === tree.root ? 'the tenancy' : quote(node.name);
      return {
        problem: `expected a compartment in ${parent}, found ${quote(name)}`,
        miss: { name, parentId: node.id },
      };
    }
    node = child;
  }
  return node;
}

/** The compartment that a location means to a policy attached to a compartment. */
export function resolveLocation(location: Location, attachmentId: string, tree: CompartmentTree): Resolution {
  const attachment = tree.get(attachmentId);
  if (!attachment) return { problem: "the policy's compartment does not exist" };
  switch (location.kind) {
    case 'path':
      return resolvePath(location.path, attachment, tree);
    case 'id':
      return tree.isWithin(location.id, attachmentId) && !tree.get(location.id)?.isDeleted
        ? location
        : { problem: `expected the policy's compartment or one below it, found ${quote(location.id)}` };
    default:
      return attachment === tree.root
        ? attachment
        : { problem: 'expected "compartment": only a policy attached to the tenancy can reach all of it' };
  }
}

export function takesEffect(statement: Statement): statement is AccessStatement {
  return permissionsCovered(statement).length > 0;
}

/**
 * Checks a statement and returns the compartment that it governs, or nothing if it concerns only other services.
 * @throws StatementError
 */
export function bindStatement(
  text: string,
  attachmentId: string,
  tree: CompartmentTree,
  suggest: Suggest = (name, candidates): string => suggestion(name, candidates()),
): string | undefined {
  const statement = parseStatement(text);
  if (!takesEffect(statement)) return undefined;
  const resolution = resolveLocation(statement.location, attachmentId, tree);
  if ('id' in resolution) return resolution.id;
  const { problem, miss } = resolution;
  const hint = miss ? suggest(miss.name, () => tree.children(miss.parentId).map(({ name }) => name)) : '';
  throw new StatementError(text, statement.locationOffset, problem + hint);
}
