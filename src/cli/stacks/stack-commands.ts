import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { Client, ServiceError } from '../../client/client';
import { findCompartmentId } from '../../client/lookup';
import { collectionPath, objectPath } from '../../client/paths';
import { loadProfile } from '../../client/profile';
import { findStack, listStacks, ownStackPath, type StackView } from '../../client/stacks/stacks';
import { readStateVersion } from '../../client/stacks/states';
import { OPCTL_SERVICE } from '../../model/api';
import { UserError } from '../../model/errors';
import { COMPARTMENT, CONTROL } from '../../model/kinds';
import { isOcid } from '../../model/ocid';
import { LARGEST_ZIP, STACK, type StackVersion } from '../../model/stacks/stack';
import type { StateVersion } from '../../model/stacks/state';
import { countOf, quote, suggestion } from '../../model/text';
import { type CommonOptions, print, table } from '../output';
import { facts, historyTable } from './text';

export interface StackFlags extends CommonOptions {
  readonly compartment?: string;
  readonly name?: string;
  readonly description?: string;
  readonly workingDirectory?: string;
  readonly var?: readonly string[];
  readonly unset?: readonly string[];
  readonly stack?: string;
  readonly at?: string;
  readonly out?: string;
  readonly history?: boolean;
  readonly force?: boolean;
}

export async function open(options: StackFlags, name: string): Promise<[Client, StackView]> {
  const client = new Client(loadProfile(options));
  return [client, await findStack(client, name, options.compartment)];
}

/** A zip as it is, or a manifest as `export` would write it. */
async function sourceOf({ workingDirectory, stack }: StackFlags, file?: string): Promise<object> {
  const source = { configSourceType: 'ZIP_UPLOAD', workingDirectory };
  if (file === undefined) return source;
  const stats = statSync(file);
  if (stats.isDirectory()) throw new UserError(`${file} is a folder; give a zip of it, or a manifest`);
  if (/\.zip$/i.test(file) && stats.size > LARGEST_ZIP)
    throw new UserError(`${file} is over ${LARGEST_ZIP / 2 ** 20} MB`);
  const bytes = readFileSync(file);
  const isZip = /\.zip$/i.test(file) || /^PK[^ -~]/.test(bytes.toString('latin1', 0, 3));
  const zip = isZip ? bytes : (await import('./export')).zipManifest(file, stack, 'opctl');
  return { ...source, zipFileBase64Encoded: zip.toString('base64') };
}

function variablesOf(
  { var: pairs = [], unset = [] }: StackFlags,
  before: StackView['variables'] = {},
): StackView['variables'] {
  const variables = new Map(Object.entries(before));
  for (const name of unset)
    if (!variables.delete(name))
      throw new UserError(`--unset: ${quote(name)} is not set${suggestion(name, variables.keys())}`);
  for (const pair of pairs) {
    const split = pair.indexOf('=');
    if (split < 1) throw new UserError('--var: expected NAME=VALUE');
    variables.set(pair.slice(0, split).trim(), pair.slice(split + 1));
  }
  return Object.fromEntries(variables);
}

function report(options: StackFlags, stack: StackView): void {
  print(options, stack, `Saved ${stack.displayName} as version ${stack.version}: ${stack.id}`);
}

export async function create(options: StackFlags, displayName: string, file: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const compartmentId = await findCompartmentId(client, options.compartment ?? client.profile.tenancy);
  const [twin] = await client.list(collectionPath(STACK), { compartmentId, displayName, lifecycleState: 'ACTIVE' });
  if (twin) throw new UserError(`there is a stack ${quote(displayName)} already; "opctl stack update" changes it`);
  const { description } = options;
  const body = {
    displayName,
    compartmentId,
    description,
    variables: variablesOf(options),
    configSource: await sourceOf(options, file),
  };
  report(options, (await client.request<StackView>({ method: 'POST', path: collectionPath(STACK), body })).body);
}

export async function update(options: StackFlags, name: string, file?: string): Promise<void> {
  const [client, { id }] = await open(options, name);
  const path = objectPath(STACK, id);
  const configSource =
    file !== undefined || options.workingDirectory !== undefined ? await sourceOf(options, file) : undefined;
  const { body: stack, headers } = await client.request<StackView>({ method: 'GET', path });
  const body = {
    displayName: options.name,
    description: options.description,
    variables: variablesOf(options, stack.variables),
    configSource,
  };
  const request = { method: 'PUT', path, body, headers: { 'if-match': String(headers.etag) } } as const;
  report(options, (await client.request<StackView>(request)).body);
}

async function findControlId(client: Client, displayName: string, compartment?: string): Promise<string> {
  const { tenancy } = client.profile;
  const below = { compartmentId: tenancy, compartmentIdInSubtree: 'true', lifecycleState: 'ACTIVE' };
  const places = compartment
    ? [await findCompartmentId(client, compartment)]
    : [tenancy, ...(await client.list(collectionPath(COMPARTMENT), below)).map(({ id }) => String(id))];
  const found: string[] = [];
  for (const compartmentId of places) {
    const controls = await client
      .list(collectionPath(CONTROL), { compartmentId, displayName })
      .catch((error: unknown) => {
        if (compartment || !(error instanceof ServiceError) || error.status !== 404) throw error;
        return [];
      });
    found.push(...controls.filter(({ lifecycleState }) => lifecycleState !== 'DELETED').map(({ id }) => String(id)));
  }
  if (found.length > 1)
    throw new UserError(`several controls are named ${quote(displayName)}; give --compartment or an OCID`);
  if (!found[0]) throw new UserError(`there is no control ${quote(displayName)}`);
  return found[0];
}

export async function saveControl(options: StackFlags, control: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const id = isOcid(control) ? control : await findControlId(client, control, options.compartment);
  const path = `${OPCTL_SERVICE.basePath}${CONTROL.path}/${id}/actions/saveAsStack`;
  const body = { displayName: options.name, description: options.description };
  report(options, (await client.request<StackView>({ method: 'POST', path, body })).body);
}

export async function list(options: StackFlags): Promise<void> {
  const stacks = await listStacks(new Client(loadProfile(options)), options.compartment);
  const rows = stacks.map(({ displayName, version, stackDriftStatus, id }) => [
    displayName,
    String(version),
    stackDriftStatus,
    id,
  ]);
  print(options, stacks, rows.length > 0 ? table([['NAME', 'VERSION', 'DRIFT', 'ID'], ...rows]) : 'No stacks.');
}

/** The newest, alone. */
async function newest<T>(client: Client, path: string): Promise<T | undefined> {
  return (await client.request<{ items: T[] }>({ method: 'GET', path, query: { limit: '1' } })).body.items[0];
}

export async function show(options: StackFlags, name: string): Promise<void> {
  const [client, stack] = await open(options, name);
  const { declaredVariables = [] } = (await newest<StackVersion>(client, ownStackPath(stack, 'versions'))) ?? {};
  const variables = Object.entries(stack.variables).map(([key, value]) => {
    const declared = declaredVariables.filter((each) => each.name === key);
    const shown = declared.some(({ isSensitive }) => isSensitive) ? '(sensitive)' : quote(value);
    return `  ${key} = ${shown}${declared.length > 0 ? '' : ' (not in the configuration)'}`;
  });
  const summary = facts({
    ...{ Stack: stack.displayName, Id: stack.id, State: stack.lifecycleState, Description: stack.description },
    ...{
      Version: stack.version,
      'Working directory': stack.configSource.workingDirectory,
      Drift: stack.stackDriftStatus,
    },
    Objects: (await newest<StateVersion>(client, ownStackPath(stack, 'stateVersions')))?.resourceCount ?? 0,
  });
  print(options, stack, summary, variables.length > 0 ? ['Variables:', ...variables] : []);
}

export async function versions(options: StackFlags, name: string): Promise<void> {
  const [client, stack] = await open(options, name);
  const all = await client.list<StackVersion>(ownStackPath(stack, 'versions'), {});
  const rows = all.map((each) => [String(each.version), each.timeCreated, each.createdByName, each.zipSha256]);
  print(options, all, table([['VERSION', 'SAVED', 'BY', 'SHA-256'], ...rows]));
}

export async function download(options: StackFlags, name: string): Promise<void> {
  const [client, stack] = await open(options, name);
  const { at = String(stack.version), out = '' } = options;
  const path = ownStackPath(stack, `versions/${encodeURIComponent(at)}`);
  const { body } = await client.request<StackVersion & { zipFileBase64Encoded: string }>({ method: 'GET', path });
  const { zipFileBase64Encoded: zip, ...version } = body;
  writeFileSync(out, zip, 'base64');
  print(options, version, `Wrote version ${version.version} to ${out}`);
}

export async function state(options: StackFlags, name: string): Promise<void> {
  const [client, stack] = await open(options, name);
  const path = ownStackPath(stack, 'stateVersions');
  if (!options.history) return void process.stdout.write(await readStateVersion(client, path, options.at));
  const all = await client.list<StateVersion>(path, {});
  print(options, all, historyTable(all));
}

export async function remove(options: StackFlags, name: string): Promise<void> {
  const [client, stack] = await open(options, name);
  const count = (await newest<StateVersion>(client, ownStackPath(stack, 'stateVersions')))?.resourceCount ?? 0;
  if (count > 0 && !options.force)
    throw new UserError(
      `the stack still manages ${countOf(count, 'object')}; destroy them first, or leave them with --force`,
    );
  await client.request({ method: 'DELETE', path: objectPath(STACK, stack.id) });
  print(
    options,
    { ...stack, lifecycleState: 'DELETED' },
    `Deleted ${stack.displayName}. Its jobs and state stay readable by its OCID.`,
  );
}
