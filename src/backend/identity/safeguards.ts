import { ADMINISTRATORS } from '../../model/governance';
import { MOST_STATEMENTS_ON_A_PATH } from '../../model/kinds/identity';
import { loadTree } from '../auth/directory';
import type { Stored } from '../database/table';
import { conflict, invalid, limitExceeded } from '../http/errors';
import type { Call } from '../http/route';
import { apiKeys, groups, memberships, policies, users } from './tables';

export function checkIsInTenancy({ tenancyId }: Call, { compartmentId }: Stored): void {
  if (compartmentId !== tenancyId) throw invalid(['compartmentId'], 'must be the tenancy');
}

/** Call after a write: a refusal rolls it back. */
export async function checkAnAdministratorRemains({ database, tenancyId }: Call): Promise<void> {
  const group = await groups.findOne(database, { compartmentId: tenancyId, name: ADMINISTRATORS });
  for (const { userId } of group ? await memberships.find(database, { groupId: group.id }) : []) {
    const user = await users.get(database, userId);
    if (user?.lifecycleState === 'ACTIVE' && (await apiKeys.findOne(database, { userId }))) return;
  }
  throw conflict(`This would leave no active member of ${ADMINISTRATORS} with an API key, and lock everyone out.`);
}

/** Call after a write: a refusal rolls it back. */
export async function checkStatementLimit({ database, tenancyId }: Call): Promise<void> {
  const counts = new Map<string, number>();
  for (const { compartmentId, statements, isBuiltIn } of await policies.find(database, {})) {
    if (!isBuiltIn) counts.set(compartmentId, (counts.get(compartmentId) ?? 0) + statements.length);
  }
  const most = (await loadTree(database)).heaviestPath(tenancyId, (id) => counts.get(id) ?? 0);
  if (most > MOST_STATEMENTS_ON_A_PATH) {
    throw limitExceeded(
      `A compartment and those above it would have ${most} policy statements; the limit is ${MOST_STATEMENTS_ON_A_PATH}.`,
    );
  }
}
