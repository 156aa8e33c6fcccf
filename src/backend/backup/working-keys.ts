import { type Caller, findCaller } from '../auth/callers';
import type { Database } from '../database/schema';
import { apiKeys } from '../identity/tables';

export interface WorkingKey {
  readonly id: string;
  readonly fingerprint: string;
  readonly ownerType: Caller['type'];
  readonly ownerName: string;
}

/** The keys of users, operators and nodes that can sign a request now. */
export async function workingKeys(database: Database): Promise<WorkingKey[]> {
  const working: WorkingKey[] = [];
  for (const { id, fingerprint } of await apiKeys.find(database, {})) {
    const owner = await findCaller(database, id);
    if (owner) working.push({ id, fingerprint, ownerType: owner.type, ownerName: owner.name });
  }
  return working;
}
