import { Client } from '../../client/client';
import { findCompartmentId } from '../../client/lookup';
import { loadProfile } from '../../client/profile';
import { RequestClient, type Side } from '../../client/requests';
import { UserError } from '../../model/errors';
import type { Values } from '../../model/fields';
import type { AccessRequest, HistoryEntry, Interaction } from '../../model/kinds/access-request';
import type { NodeAccess } from '../../model/nodes/link';
import { isOcid } from '../../model/ocid';
import { namesOf, readSshPublicKey, secondsOf, timeOf } from '../arguments';
import { type CommonOptions, print } from '../output';
import { describeHistory, describeList, describeRequest, describeState } from '../request-text';

/** The options with these names. Commander has made sure of those that a command requires. */
type With<Required extends string, Optional extends string = never> = CommonOptions &
  Readonly<Record<Required, string> & Partial<Record<Optional, string>>>;

async function connect(options: CommonOptions, side?: Side): Promise<RequestClient> {
  const requests = await RequestClient.forCaller(new Client(loadProfile(options)));
  if (!side || requests.side === side) return requests;
  throw new UserError(
    side === 'operator'
      ? "only operators can do this, and the profile is a user's; choose another with --profile, such as VENDOR"
      : "operators cannot decide requests; choose an approver's profile with --profile",
  );
}

async function act(
  options: CommonOptions,
  side: Side | undefined,
  id: string,
  action: string,
  bodyFor: (request: AccessRequest) => Values,
): Promise<void> {
  const requests = await connect(options, side);
  const request = await requests.get(id);
  const changed = await requests.act(request, action, bodyFor(request));
  print(options, changed, describeState(changed));
}

export async function create(
  options: With<'resource' | 'reason' | 'duration' | 'sshKey', 'severity' | 'start'> &
    Readonly<{ action?: string[]; containerDatabase?: string[] }>,
): Promise<void> {
  const body = {
    resource: options.resource,
    actions: namesOf(options.action),
    reason: options.reason,
    severity: options.severity?.toUpperCase(),
    durationSeconds: secondsOf('--duration', options.duration),
    sshPublicKey: readSshPublicKey(options.sshKey),
    timeRequestedForFutureAccess: timeOf('--start', options.start),
    containerDatabases: namesOf(options.containerDatabase),
  };
  const { client, path } = await connect(options, 'operator');
  const { body: request } = await client.request<AccessRequest>({ method: 'POST', path, body });
  print(options, request, describeState(request));
}

export async function list(options: With<never, 'state' | 'resource' | 'compartment' | 'days'>): Promise<void> {
  const { state, resource = '', compartment, days } = options;
  const { client, path } = await connect(options, compartment ? 'user' : undefined);
  const found = await client.list<AccessRequest>(path, {
    compartmentId: compartment ? await findCompartmentId(client, compartment) : client.profile.tenancy,
    compartmentIdInSubtree: 'true',
    lifecycleState: state?.toUpperCase(),
    [isOcid(resource) ? 'resourceId' : 'resourceName']: resource || undefined,
    numDays: days,
  });
  print(options, found, describeList(found));
}

export async function show(options: CommonOptions, id: string): Promise<void> {
  const requests = await connect(options);
  const request = await requests.get(id);
  const conversation = await requests.below<Interaction>(request, 'interactions');
  const nodes = await requests.below<NodeAccess>(request, 'nodes');
  print(options, { ...request, nodes }, describeRequest(request, conversation, nodes));
}

export async function history(options: CommonOptions, id: string): Promise<void> {
  const requests = await connect(options);
  const entries = await requests.below<HistoryEntry>(await requests.get(id), 'history');
  print(options, entries, describeHistory(entries));
}

function verdict({ comment, decision }: With<never, 'comment' | 'decision'>, request: AccessRequest): Values {
  return { approverComment: comment, decisionId: decision ?? request.pendingDecisionId };
}

export function approve(
  options: With<never, 'comment' | 'decision' | 'message' | 'start'> & { readonly keystrokes?: boolean },
  id: string,
): Promise<void> {
  const details = {
    additionalMessage: options.message,
    timeOfUserCreation: timeOf('--start', options.start),
    auditType: ['command-audit', ...(options.keystrokes ? ['keystroke-audit'] : [])],
  };
  return act(options, 'user', id, 'approve', (request) => ({ ...verdict(options, request), ...details }));
}

export function reject(options: With<never, 'comment' | 'decision'>, id: string): Promise<void> {
  return act(options, 'user', id, 'reject', (request) => verdict(options, request));
}

export function review(options: With<never, 'comment'>, id: string): Promise<void> {
  return act(options, 'user', id, 'review', () => ({ approverComment: options.comment }));
}

export function revoke(options: With<never, 'comment'>, id: string): Promise<void> {
  return act(options, 'user', id, 'revoke', () => ({ approverComment: options.comment }));
}

export function extend(options: With<'duration', 'reason'>, id: string): Promise<void> {
  const body = { durationSeconds: secondsOf('--duration', options.duration), reason: options.reason };
  return act(options, 'operator', id, 'extend', () => body);
}

export function close(options: With<never, 'comment'>, id: string): Promise<void> {
  return act(options, 'operator', id, 'close', () => ({ closureComment: options.comment }));
}

export function share(options: With<'operator' | 'sshKey', 'reason'>, id: string): Promise<void> {
  const body = { operator: options.operator, sshPublicKey: readSshPublicKey(options.sshKey), reason: options.reason };
  return act(options, 'operator', id, 'share', () => body);
}

export function comment(options: With<never, 'message'>, id: string, text = options.message): Promise<void> {
  if (text === undefined) throw new UserError('there is no text; give it after the id');
  return act(options, undefined, id, 'interactionRequest', () => ({ moreInfoDetails: text }));
}
