import { INBOX_PATH, INBOX_VIEWS } from '../../model/console/views';
import { latestPetition } from '../../model/requests/request';
import type { RequestState } from '../../model/requests/states';
import { builtInTerms, namesApprover } from '../../model/requests/terms';
import { controls } from '../controls/tables';
import type { Slice } from '../database/table';
import { choiceParameter } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { listableCompartments } from '../requests/approver-routes';
import { listRequests } from '../requests/reading';
import type { StoredRequest } from '../requests/tables';
import { DECIDING } from '../requests/world';
import { gateFor } from './overview';

const LIVE: readonly RequestState[] = ['APPROVED', 'PREAPPROVED', 'EXTENDING'];
const STATES: Record<'mine' | 'live', readonly RequestState[]> = {
  // A share waits while the request is live.
  mine: ['APPROVALWAITING', 'INREVIEW', 'MOREINFO', ...LIVE],
  // Access that a node has not confirmed as gone may still be there.
  live: [...LIVE, 'APPROVEDFORFUTURE', 'REVOKING', 'COMPLETING', 'REVOKEFAILED', 'CLOSEFAILED', 'EXPIRYFAILED'],
};

function within(compartmentIds: readonly string[], states?: readonly RequestState[]): Slice['narrow'] {
  const folded = states?.map((state) => state.toLowerCase());
  return (query) => {
    // PostgreSQL refuses an empty list.
    const placed = query.where('compartment_id', 'in', ['', ...compartmentIds]);
    return folded ? placed.where('lifecycle_state', 'in', folded) : placed;
  };
}

/** Goes by the control that each petition was last heard under, which the backend's timers keep current. */
async function waitsForCaller({ database, caller }: Call): Promise<(request: StoredRequest) => boolean> {
  const groupIds = caller.groups.map(({ id }) => id);
  const byId = new Map((await controls.find(database, {})).map((control) => [control.id, control]));
  return ({ life, resourceType }) => {
    const { outcome, control, counted, required } = latestPetition(life);
    const terms = control?.id ? byId.get(control.id) : builtInTerms(resourceType);
    // If the control has lowered its demand since, it takes one more call from any approver.
    const hasDoneTheirPart = counted.includes(caller.id) && counted.length < required;
    return !outcome && !hasDoneTheirPart && terms !== undefined && namesApprover(terms, caller.id, groupIds);
  };
}

async function list(call: Call): Promise<Reply> {
  const view = choiceParameter(call, 'view', INBOX_VIEWS) ?? 'mine';
  const visible = listableCompartments(call, call.query.compartmentId ?? call.tenancyId, true);
  if (view !== 'mine')
    return listRequests(call, { narrow: within(visible, view === 'live' ? STATES.live : undefined) });
  const approving = gateFor(call, 'ApproveAccessRequest');
  const own = visible.filter((compartmentId) => approving.allows(DECIDING, { compartmentId }));
  return listRequests(call, { narrow: within(own, STATES.mine) }, await waitsForCaller(call));
}

// The same operation as Oracle's list, so that a policy about one holds for both.
export const inboxRoute: Route = { method: 'GET', path: INBOX_PATH, operation: 'ListAccessRequests', handle: list };
