import type { Values } from '../../model/fields';
import { COMMENT, type Interaction } from '../../model/kinds/access-request';
import { Refusal } from '../../model/requests/change';
import { apply, type CommandName, type Commands } from '../../model/requests/lifecycle';
import { etagOf } from '../collections/records';
import { recordEvent } from '../events/record';
import { ApiError, conflict, invalid, limitExceeded } from '../http/errors';
import { bodyOf } from '../http/input';
import type { Call, Reply } from '../http/route';
import type { Moment } from '../http/services';
import type { Resource } from '../resources/tables';
import { presentRequest } from './present';
import { append, store } from './store';
import type { StoredRequest } from './tables';
import { loadWorld, type Surroundings } from './world';

const MOST_MESSAGES = 1000;
const FURTHEST_START_DAYS = 366;

export function requestReply(request: StoredRequest): Reply {
  return { status: 200, body: presentRequest(request), headers: { etag: etagOf(request) }, objectId: request.id };
}

function errorFor({ concerns, message: cause }: Refusal, message: string): ApiError {
  if (concerns === 'state') return conflict(message);
  if (concerns === 'operator') return new ApiError(403, 'NotAllowed', message);
  return invalid([concerns === 'start' ? 'timeOfUserCreation' : 'durationSeconds'], cause);
}

function recordHold(moment: Moment, { id, name, compartmentId }: Resource, message: string): Promise<void> {
  return recordEvent(moment, {
    name: 'AccessHeldByRollout',
    compartmentId,
    resourceId: id,
    resourceName: name,
    message,
    additionalDetails: { exadatainfrastructure_name: name, exadatainfrastructure_ocid: id, reason: message },
  });
}

/** Runs a step of the lifecycle, and words its refusal for the API. */
export function attempt<T>(verb: string, { resource }: Surroundings, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const message = `Cannot ${verb} the request: ${error.message}.`;
    const answer = errorFor(error, message);
    if (!error.isHeld) throw answer;
    const record = (moment: Moment): Promise<void> => recordHold(moment, resource, message);
    throw new ApiError(answer.status, answer.code, answer.message, { ...answer.extras, record });
  }
}

export async function perform<Name extends CommandName>(
  call: Call,
  request: StoredRequest,
  name: Name,
  command: Commands[Name],
): Promise<StoredRequest> {
  const world = await loadWorld(call, request, { userId: call.caller.id, keyId: call.keyId });
  const verb = name === 'ask' || name === 'answer' ? 'comment on' : name;
  return store(
    call,
    request,
    world,
    attempt(verb, world, () => apply(request.life, name, command, world)),
  );
}

/** A start in the future. One that has passed means now. */
export function futureStart({ now }: Call, field: string, text?: string): number | undefined {
  const start = text === undefined ? 0 : Date.parse(text);
  if (start > now.getTime() + FURTHEST_START_DAYS * 86_400_000) throw invalid([field], 'is over a year away');
  return start > now.getTime() ? start : undefined;
}

export function requireText(field: string, text: string): string {
  if (text.trim() === '') throw invalid([field], 'must not be blank');
  return text;
}

export const INTERACTION_FIELDS = { moreInfoDetails: { ...COMMENT, mode: 'required' } } as const;

/** Posts a question or an answer. */
export async function converse(
  call: Call,
  request: StoredRequest,
  speaker: Pick<Interaction, 'userId' | 'userName' | 'userType'>,
): Promise<Reply> {
  const { moreInfoDetails } = bodyOf(call, INTERACTION_FIELDS);
  const message = requireText('moreInfoDetails', moreInfoDetails);
  const position = request.lengths.interactions + 1;
  if (position > MOST_MESSAGES) throw limitExceeded(`A request can have ${MOST_MESSAGES} messages.`);
  const shown: Interaction & Values = {
    id: String(position),
    ...speaker,
    message,
    timeOfConversation: call.now.toISOString(),
  };
  const name = speaker.userType === 'CUSTOMER' ? 'ask' : 'answer';
  const posted = await append(call, request, 'interactions', shown);
  return requestReply(await perform(call, posted, name, { by: speaker.userId, comment: message }));
}
