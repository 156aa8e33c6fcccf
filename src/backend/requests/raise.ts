import { createHash, randomBytes } from 'node:crypto';
import { COMMENT, SECONDS, SEVERITIES } from '../../model/kinds/access-request';
import { newOcid } from '../../model/ocid';
import { type FixedAction, fixAction, type RequestContent, requestOcid } from '../../model/requests/content';
import { raise } from '../../model/requests/lifecycle';
import { formatTime } from '../../model/requests/request';
import { stateOf } from '../../model/requests/states';
import { quote } from '../../model/text';
import { resolveActions } from '../actions/catalogue';
import { newRecord, type Stored } from '../database/table';
import { invalid } from '../http/errors';
import { bodyOf } from '../http/input';
import type { Call, Reply } from '../http/route';
import type { Moment } from '../http/services';
import { findResource, RESOURCE_REFERENCE } from '../resources/find';
import type { Resource } from '../resources/tables';
import { attempt, futureStart, requestReply, requireText } from './commands';
import { readSshKey, SSH_KEY } from './ssh-key';
import { store } from './store';
import { accessRequests, type Participant, participants, type StoredRequest } from './tables';
import { loadWorld } from './world';

const GRACE_MILLISECONDS = 5 * 60_000;

export const APPLICATION_FIELDS = {
  resource: RESOURCE_REFERENCE,
  actions: { type: 'strings', mode: 'required', format: 'action', minItems: 1, maxItems: 50, description: 'What for.' },
  reason: { ...COMMENT, mode: 'required' },
  severity: { type: 'string', mode: 'optional', values: SEVERITIES, description: 'Default: `S4`.' },
  durationSeconds: SECONDS,
  sshPublicKey: SSH_KEY,
  timeRequestedForFutureAccess: { type: 'string', mode: 'optional', format: 'time', description: 'Default: now.' },
  containerDatabases: { type: 'strings', mode: 'optional', format: 'name', description: 'Default: none.' },
} as const;

async function fixActions(
  { database }: Call,
  references: readonly string[],
  resource: Resource,
): Promise<FixedAction[]> {
  const actions = await resolveActions(database, references, resource.resourceType, ['actions']);
  return [...new Map(actions.map((action) => [action.name, fixAction(action)])).values()];
}

function findDatabases(names: readonly string[], resource: Resource): string[] {
  const found = names.map((name, index) => {
    const known = resource.containerDatabases.find((each) => each.toLowerCase() === name.toLowerCase());
    if (known) return known;
    throw invalid(['containerDatabases', index], `${quote(resource.name)} has no container database ${quote(name)}`);
  });
  return [...new Set(found)];
}

async function newRequestName({ database, now }: Moment): Promise<string> {
  for (;;) {
    const name = `REQ${now.toISOString().slice(0, 10).replaceAll('-', '')}-${randomBytes(3).toString('hex').toUpperCase()}`;
    if (!(await accessRequests.findOne(database, { requestId: name }))) return name;
  }
}

async function saveParticipant({ database, now }: Moment, part: Omit<Participant, keyof Stored>): Promise<string> {
  const { accessRequestId, operatorId } = part;
  const earlier = await participants.findOne(database, { accessRequestId, operatorId });
  const fresh = { id: newOcid('opctloperator'), ...newRecord(now) };
  return (await participants.save(database, { ...(earlier ?? fresh), ...part })).id;
}

/** Gives an operator an alias in a request, or keeps the one that they have there. */
export function enlist(call: Call, accessRequestId: string, operatorId: string, sshPublicKey: string): Promise<string> {
  return saveParticipant(call, { accessRequestId, operatorId, sshPublicKey, keyGivenBy: call.caller.id });
}

type Raiser =
  | { readonly operatorId: string; readonly sshPublicKey: string; readonly validationId?: never }
  | { readonly validationId: string };

interface Wish extends Pick<RequestContent, 'actions' | 'containerDatabases' | 'durationSeconds' | 'reason'> {
  readonly resource: Resource;
  readonly severity: StoredRequest['severity'];
  readonly start?: number;
}

/** Stores a new request, whose input has been checked. */
export async function openRequest(cause: Moment | Call, raiser: Raiser, wish: Wish): Promise<StoredRequest> {
  const { resource, containerDatabases, actions, durationSeconds, start, reason, severity } = wish;
  const { validationId } = raiser;
  const part =
    'operatorId' in raiser ? raiser : ({ operatorId: raiser.validationId, sshPublicKey: '', isNobody: true } as const);
  const nonce = randomBytes(16).toString('hex');
  const content = JSON.stringify({
    format: 1,
    ...{ resourceId: resource.id, containerDatabases, actions, durationSeconds },
    start: start === undefined ? null : formatTime(start),
    ...{ reason, severity },
    operatorKeyDigest: createHash('sha256').update(`${nonce} ${part.sshPublicKey}`).digest('hex'),
    ...{ nonce, validationId },
  } satisfies RequestContent);
  const id = requestOcid(content);

  const operator = await saveParticipant(cause, { ...part, accessRequestId: id, keyGivenBy: part.operatorId });
  const world = await loadWorld(cause, { id, resourceId: resource.id, content });
  const application = { operator, actions: actions.map(({ name }) => name), seconds: durationSeconds, reason, start };
  const outcome = attempt('raise', world, () => raise(application, world));
  const { compartmentId, name: resourceName, resourceType } = resource;
  const request = {
    ...{ id, requestId: await newRequestName(cause), content, validationId, severity, containerDatabases },
    ...{ compartmentId, resourceId: resource.id, resourceName, resourceType },
    ...{ life: outcome.life, lifecycleState: stateOf(outcome.life), lengths: { history: 0, interactions: 0 } },
    ...{ createdAt: cause.now.toISOString(), modifiedAt: cause.now.toISOString(), revision: 0 },
  };
  return store(cause, request, world, outcome);
}

export async function raiseRequest(call: Call): Promise<Reply> {
  call.gate.admit(call.caller.type === 'operator', 'an operator');
  const input = bodyOf(call, APPLICATION_FIELDS);
  const { durationSeconds, severity = 'S4', timeRequestedForFutureAccess: asked } = input;
  if (asked && Date.parse(asked) < call.now.getTime() - GRACE_MILLISECONDS)
    throw invalid(['timeRequestedForFutureAccess'], `is in the past; it is ${call.now.toISOString()} now`);
  const start = futureStart(call, 'timeRequestedForFutureAccess', asked);
  const reason = requireText('reason', input.reason);
  const sshKey = readSshKey(input.sshPublicKey);
  const resource = await findResource(call, input.resource);
  const actions = await fixActions(call, input.actions, resource);
  const containerDatabases = findDatabases(input.containerDatabases, resource);
  const wish = { resource, containerDatabases, actions, durationSeconds, start, reason, severity };
  return requestReply(await openRequest(call, { operatorId: call.caller.id, sshPublicKey: sshKey }, wish));
}
