import type { SignInMethod } from '../../model/console/sign-in';
import type { Principal, PrincipalGroup } from '../../policy/request';
import type { Database } from '../database/schema';
import { apiKeys, groups, memberships, users } from '../identity/tables';
import { nodes } from '../nodes/tables';
import { operators } from '../operators/tables';

export interface Caller extends Principal {
  readonly type: 'user' | 'operator' | 'node';
  readonly name: string;
  readonly isVendorAdministrator?: boolean;
  /** The job that makes the call on this user's behalf. */
  readonly job?: { readonly id: string; readonly name: string; readonly stackId: string };
  /** Set in the console. `keyId` is the key that asked for the link, and is empty after OpenID Connect. */
  readonly session?: { readonly id: string; readonly method: SignInMethod; readonly keyId: string };
}

export async function groupsOf(database: Database, userId: string): Promise<PrincipalGroup[]> {
  const joined = await memberships.find(database, { userId });
  const found = await Promise.all(joined.map(({ groupId }) => groups.getLive(database, groupId)));
  return found.filter((group) => group !== undefined);
}

export async function findUser(database: Database, id: string): Promise<Caller | undefined> {
  const user = await users.get(database, id);
  if (user?.lifecycleState !== 'ACTIVE') return undefined;
  return { type: 'user', id: user.id, name: user.name, groups: await groupsOf(database, user.id) };
}

export async function findCaller(database: Database, keyId: string): Promise<Caller | undefined> {
  const key = await apiKeys.getLive(database, keyId);
  const user = key && (await findUser(database, key.userId));
  if (user) return user;
  const node = key && (await nodes.getLive(database, key.userId));
  if (node) return { type: 'node', id: node.id, name: node.name, groups: [] };
  const operator = key && (await operators.getLive(database, key.userId));
  if (!operator) return undefined;
  const { id, name, isAdministrator } = operator;
  return { type: 'operator', id, name, groups: [], isVendorAdministrator: isAdministrator };
}
