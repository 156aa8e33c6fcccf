import { setTimeout as sleep } from 'node:timers/promises';
import { LARGEST_PAGE, OPCTL_SERVICE } from '../../model/api';
import { UserError } from '../../model/errors';
import type { RecordOf } from '../../model/fields';
import { isOcid } from '../../model/ocid';
import { isUnfinished, JOB, type JobView, type LogEntry } from '../../model/stacks/job';
import { STACK } from '../../model/stacks/stack';
import { quote, suggestion } from '../../model/text';
import type { Client } from '../client';
import { findCompartmentId } from '../lookup';
import { collectionPath, objectPath } from '../paths';

const POLL_MILLISECONDS = 200;

export type StackView = RecordOf<typeof STACK.fields>;

/** For what this backend has beside Resource Manager's API. */
export function ownStackPath({ id }: StackView, rest: string): string {
  return `${OPCTL_SERVICE.basePath}${STACK.path}/${encodeURIComponent(id)}/${rest}`;
}

/** Without a compartment, all that the caller may see. */
export async function listStacks(client: Client, compartment?: string): Promise<StackView[]> {
  const place = compartment
    ? { compartmentId: await findCompartmentId(client, compartment) }
    : { compartmentId: client.profile.tenancy, compartmentIdInSubtree: 'true' };
  return client.list<StackView>(collectionPath(STACK), { ...place, lifecycleState: 'ACTIVE', sortBy: 'DISPLAYNAME' });
}

export async function findStack(client: Client, nameOrId: string, compartment?: string): Promise<StackView> {
  if (isOcid(nameOrId))
    return (await client.request<StackView>({ method: 'GET', path: objectPath(STACK, nameOrId) })).body;
  const all = await listStacks(client, compartment);
  const [found, other] = all.filter(({ displayName }) => displayName?.toLowerCase() === nameOrId.toLowerCase());
  if (other) throw new UserError(`several stacks are named ${quote(nameOrId)}; give --compartment or an OCID`);
  if (found) return findStack(client, found.id);
  const names = all.map(({ displayName = '' }) => displayName);
  throw new UserError(`there is no stack ${quote(nameOrId)}${suggestion(nameOrId, names)}`);
}

export async function getJob(client: Client, id: string): Promise<JobView> {
  return (await client.request<JobView>({ method: 'GET', path: objectPath(JOB, id) })).body;
}

/** Hands over a job's log as it grows, and resolves to the job once it has ended. */
export async function followJob(client: Client, id: string, take: (entry: LogEntry) => void): Promise<JobView> {
  for (let seen = 0; ;) {
    // The job is read first, so that no line can follow the last that are fetched.
    const job = await getJob(client, id);
    const query = { page: String(seen), limit: String(LARGEST_PAGE) };
    const { body } = await client.request<LogEntry[]>({ method: 'GET', path: `${objectPath(JOB, id)}/logs`, query });
    body.forEach(take);
    seen += body.length;
    if (body.length === LARGEST_PAGE) continue;
    if (!isUnfinished(job)) return job;
    await sleep(POLL_MILLISECONDS);
  }
}
