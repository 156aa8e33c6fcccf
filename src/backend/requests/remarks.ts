import type { Note } from '../../model/requests/change';
import type { Moment } from '../http/services';
import { settleStored, store } from './store';
import { accessRequests } from './tables';
import { loadWorld } from './world';

/** A line of history that is no step of the lifecycle. */
export type Remark = Omit<Note, 'state'>;

/** Also lets the request end, if it waited for what is remarked on. */
export async function addRemarks(moment: Moment, accessRequestId: string, remarks: readonly Remark[]): Promise<void> {
  const request = remarks.length > 0 && (await accessRequests.get(moment.database, accessRequestId));
  if (!request) return;
  const notes = remarks.map((remark) => ({ ...remark, state: request.lifecycleState }));
  const world = await loadWorld(moment, request);
  await settleStored(moment, await store(moment, request, world, { life: request.life, notes }));
}
