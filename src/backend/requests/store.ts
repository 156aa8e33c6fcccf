import type { Values } from '../../model/fields';
import type { HistoryEntry } from '../../model/kinds/access-request';
import type { Note } from '../../model/requests/change';
import { type Outcome, settle } from '../../model/requests/lifecycle';
import { nextDue } from '../../model/requests/passage';
import { formatTime, latestPetition } from '../../model/requests/request';
import { stateOf } from '../../model/requests/states';
import { newRecord } from '../database/table';
import { recordEvent } from '../events/record';
import type { Call } from '../http/route';
import type { Moment } from '../http/services';
import { signalResource } from '../nodes/signals';
import { hoursOf, presentRequest, SYSTEM } from './present';
import { accessRequests, entries, type StoredRequest, type Thread } from './tables';
import { loadWorld, type Surroundings } from './world';

export function threadKey(accessRequestId: string, thread: Thread): string {
  return `${accessRequestId}/${thread}`;
}

export function entryId(key: string, position: number): string {
  return `${key}/${String(position).padStart(9, '0')}`;
}

/** Adds to a thread, and returns the request with the thread's new length. */
export async function append(
  { database, now }: Moment,
  request: StoredRequest,
  thread: Thread,
  shown: Values,
): Promise<StoredRequest> {
  const position = request.lengths[thread] + 1;
  const key = threadKey(request.id, thread);
  await entries.save(database, { id: entryId(key, position), thread: key, shown, ...newRecord(now) });
  return { ...request, lengths: { ...request.lengths, [thread]: position } };
}

/** The record after an outcome. An open request follows its resource when that is moved or renamed. */
export function withOutcome(request: StoredRequest, world: Surroundings, { life, notes }: Outcome): StoredRequest {
  const due = nextDue(life, world);
  const last = notes.at(-1);
  return {
    ...request,
    life,
    lifecycleState: stateOf(life),
    dueAt: due === undefined ? undefined : formatTime(due),
    compartmentId: world.resource.compartmentId,
    resourceName: world.resource.name,
    ...(last && { modifiedAt: formatTime(world.now), modifiedBy: last.by }),
  };
}

function historyEntry({ life, modifiedAt }: StoredRequest, { state, by, text, event, petition }: Note): HistoryEntry {
  return {
    lifecycleState: state,
    userId: by ?? SYSTEM,
    description: text,
    duration: hoursOf((petition ?? life.petitions[0]).seconds),
    isAutoApproved: event === 'AutoApproveAccessRequest',
    actionsList: [...life.actions],
    timeOfAction: modifiedAt,
  };
}

async function announce(cause: Moment | Call, request: StoredRequest, note: Note): Promise<void> {
  if (!note.event) return;
  const { id, compartmentId, resourceId, resourceName, life } = request;
  const { control, subject, operator, reason } = note.petition ?? life.petitions[0];
  const { database, now, authorizer } = cause;
  // What the clock did while somebody's call happened to look is not that caller's act.
  await recordEvent(note.by ? cause : { database, now, authorizer }, {
    name: note.event,
    ...{ compartmentId, resourceId, resourceName },
    controlId: (control ?? latestPetition(life).control)?.id,
    message: note.text,
    payload: presentRequest(request),
    additionalDetails: {
      accessRequestId: id,
      exadatainfrastructure_name: resourceName,
      exadatainfrastructure_ocid: resourceId,
      opCtlId: control?.id,
      opCtlName: control?.name,
      operatorId: operator,
      ...note.details,
      reason,
      decision: note.petition && subject,
    },
  });
}

/** Stores an outcome with its history and its events. */
export async function store(
  cause: Moment | Call,
  previous: StoredRequest,
  world: Surroundings,
  outcome: Outcome,
): Promise<StoredRequest> {
  let request = withOutcome(previous, world, outcome);
  for (const note of outcome.notes) {
    request = await append(cause, request, 'history', historyEntry(request, note));
    await announce(cause, request, note);
  }
  await signalResource(cause.database, request.resourceId);
  return accessRequests.save(cause.database, request);
}

/** The request as the clock and the terms have it now, which may be ahead of what is stored. */
export async function upToDate(moment: Moment, request: StoredRequest): Promise<StoredRequest> {
  if (request.life.phase === 'ended') return request;
  const world = await loadWorld(moment, request);
  return withOutcome(request, world, settle(request.life, world));
}

export function isUnchanged(request: StoredRequest, settled: StoredRequest): boolean {
  return JSON.stringify(request) === JSON.stringify(settled);
}

/** Brings the stored request up to date. Call it within a write. */
export async function settleStored(moment: Moment, request: StoredRequest): Promise<StoredRequest> {
  if (request.life.phase === 'ended') return request;
  const world = await loadWorld(moment, request);
  const outcome = settle(request.life, world);
  return isUnchanged(request, withOutcome(request, world, outcome)) ? request : store(moment, request, world, outcome);
}
