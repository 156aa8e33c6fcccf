import { hasLocalState, readForwarding, statePath } from '../../../constructs/internal/state-files';
import { Client } from '../../client/client';
import { readTextFile } from '../../client/files';
import { findCompartmentId } from '../../client/lookup';
import { collectionPath } from '../../client/paths';
import { loadProfile } from '../../client/profile';
import { httpBackendSettings } from '../../client/stacks/http-backend';
import {
  delegateState,
  readStateVersion,
  requireSharedState,
  sharedStatePath,
  unlockState,
  uploadState,
} from '../../client/stacks/states';
import { UserError } from '../../model/errors';
import { FORMATS } from '../../model/formats';
import { homeDirectory } from '../../model/settings';
import {
  readStateFacts,
  type SharedStateView,
  type StatePlace,
  type StateVersion,
  TERRAFORM_STATE,
} from '../../model/stacks/state';
import { shellWord } from '../../model/text';
import { type CommonOptions, print, table } from '../output';
import { questioner } from './questioner';
import { historyTable } from './text';

export interface StateFlags extends CommonOptions {
  readonly compartment?: string;
  readonly at?: string;
  readonly to?: string;
  readonly force?: boolean;
  readonly autoApprove?: boolean;
}

async function locate(options: StateFlags, name: string): Promise<[Client, StatePlace]> {
  const client = new Client(loadProfile(options));
  const { compartment = client.profile.tenancy } = options;
  return [client, { compartmentId: await findCompartmentId(client, compartment), name }];
}

async function open(options: StateFlags, name: string): Promise<[Client, SharedStateView]> {
  const [client, place] = await locate(options, name);
  return [client, await requireSharedState(client, place)];
}

export async function list(options: StateFlags): Promise<void> {
  const [client, { compartmentId }] = await locate(options, '');
  const states = await client.list<SharedStateView>(collectionPath(TERRAFORM_STATE), {
    compartmentId,
    sortBy: 'displayName',
  });
  const rows = states.map(({ name, latest, lock }) => [
    ...[name, String(latest?.version ?? ''), String(latest?.resourceCount ?? 0), latest?.timeCreated],
    lock && `${lock.userName}, since ${lock.timeCreated}`,
  ]);
  print(
    options,
    states,
    rows.length > 0 ? table([['NAME', 'VERSION', 'OBJECTS', 'SAVED', 'LOCKED BY'], ...rows]) : 'No shared states.',
  );
}

export async function history(options: StateFlags, name: string): Promise<void> {
  const [client, state] = await open(options, name);
  const versions = await client.list<StateVersion>(sharedStatePath(state, '/versions'), {});
  print(options, versions, historyTable(versions));
}

export async function pull(options: StateFlags, name: string): Promise<void> {
  const [client, state] = await open(options, name);
  process.stdout.write(await readStateVersion(client, sharedStatePath(state, '/versions'), options.at));
}

export async function push(options: StateFlags, name: string, file: string): Promise<void> {
  const text = readTextFile(file, 'the state');
  readStateFacts(text, file);
  const [client, place] = await locate(options, name);
  const state = await uploadState(client, place, Buffer.from(text), options.force);
  print(options, state, `${file} is version ${state.latest?.version} of ${state.name}.`);
}

export async function restore(options: StateFlags, name: string, version: string): Promise<void> {
  const [client, before] = await open(options, name);
  const content = await readStateVersion(client, sharedStatePath(before, '/versions'), version);
  const state = await uploadState(client, before, content, true);
  print(options, state, `Version ${version} of ${state.name} is back, as version ${state.latest?.version}.`);
}

export async function move(options: StateFlags, stack: string): Promise<void> {
  const home = homeDirectory();
  if (!hasLocalState(home, stack)) {
    const why = readForwarding(home, stack)
      ? 'it has moved already'
      : `${statePath(home, stack)} is missing or manages nothing`;
    throw new UserError(`there is no state to move: ${why}`);
  }
  const [client, place] = await locate(options, options.to ?? stack);
  const outcome = await (await import('./move-state')).moveState(client, home, stack, place);
  print(options, await requireSharedState(client, place), outcome);
}

/** Hands over the state of a stack together with that of its agents, which every deploy reads too. */
export async function delegate(options: StateFlags, stack: string): Promise<void> {
  const { agentsStackOf } = await import('./agents-stack');
  const { moveState } = await import('./move-state');
  const home = homeDirectory();
  const [client, { compartmentId }] = await locate(options, stack);
  const { to = '' } = options;
  const destination = await findCompartmentId(client, to);
  const states: SharedStateView[] = [];
  for (const name of [stack, agentsStackOf(stack)]) {
    const place = { compartmentId, name };
    // The team would otherwise start from an empty state.
    if (hasLocalState(home, name)) console.error(await moveState(client, home, name, place));
    states.push(await delegateState(client, place, destination));
  }
  print(
    options,
    states,
    `The policies of ${to} now govern the states ${states.map(({ name }) => name).join(' and ')}.`,
  );
}

export async function unlock(options: StateFlags, name: string): Promise<void> {
  const [client, state] = await open(options, name);
  const { lock } = state;
  if (!lock) return print(options, state, `${state.name} is not locked.`);
  await questioner(options)(
    `${lock.userName} locked it on ${lock.who} at ${lock.timeCreated}. If that run is alive, it can no longer save. Unlock?`,
  );
  print(options, await unlockState(client, state, lock), `Unlocked ${state.name}.`);
}

export async function remove(options: StateFlags, name: string): Promise<void> {
  const [client, state] = await open(options, name);
  await client.request({
    method: 'DELETE',
    path: sharedStatePath(state),
    query: { isForced: String(options.force === true) },
  });
  print(options, { ...state, lifecycleState: 'DELETED' }, `Deleted ${state.name}.`);
}

export async function env(options: StateFlags, name: string): Promise<void> {
  const problem = FORMATS.name.problem(name);
  if (problem) throw new UserError(problem);
  const [client, place] = await locate(options, name);
  const settings = Object.entries(httpBackendSettings(client.profile, place, 'write'));
  const variables = settings.map(([key, value]) => [`TF_HTTP_${key.toUpperCase()}`, value] as const);
  const lines = variables.flatMap(([key, value]) => `export ${key}=${shellWord(value)}`.split('\n'));
  print(options, Object.fromEntries(variables), lines);
}
