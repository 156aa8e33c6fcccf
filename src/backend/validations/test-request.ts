import { withComment } from '../../model/requests/change';
import { apply } from '../../model/requests/lifecycle';
import { termsAt } from '../../model/requests/terms';
import type { Moment } from '../http/services';
import { openRequest } from '../requests/raise';
import { settleStored, store, upToDate } from '../requests/store';
import { accessRequests, type StoredRequest } from '../requests/tables';
import { loadWorld } from '../requests/world';
import type { Validation } from './tables';

const ACCESS_SECONDS = 600;

/** No operator has a part in it, and it holds no key: each node makes its own. */
export async function raiseTestRequest(moment: Moment, validation: Validation): Promise<StoredRequest> {
  const { id, resourceId, action, startedBy } = validation;
  const world = await loadWorld(moment, { id, resourceId });
  const { maxDurationSeconds = ACCESS_SECONDS } = termsAt(world, world.now);
  return openRequest(
    moment,
    { validationId: id },
    {
      ...{ resource: world.resource, actions: [action], containerDatabases: [], severity: 'S4' },
      durationSeconds: Math.min(ACCESS_SECONDS, maxDurationSeconds),
      reason: `Test of the assignment, started by ${startedBy.name}. Its nodes run fixed commands; no person gets access.`,
    },
  );
}

export async function testRequestOf(moment: Moment, { id, accessRequestId = '' }: Validation): Promise<StoredRequest> {
  const request = await accessRequests.get(moment.database, accessRequestId);
  if (!request) throw new Error(`the test request of ${id} is missing`);
  return upToDate(moment, request);
}

/** Ends its access or withdraws it, if there is one and it is still open. */
export async function closeTestRequest(moment: Moment, validation: Validation, comment?: string): Promise<void> {
  const stored = await accessRequests.get(moment.database, validation.accessRequestId ?? '');
  const request = stored && (await settleStored(moment, stored));
  if (!request || request.life.ending) return;
  const world = await loadWorld(moment, request);
  const command = { by: request.life.petitions[0].operator, comment, why: 'Closed by the validation' };
  await store(moment, request, world, apply(request.life, 'close', command, world));
}

export function describeEnding({ requestId, life: { ending } }: StoredRequest): string {
  return `${requestId} ended (${withComment(ending?.why ?? '', ending?.comment)})`;
}
