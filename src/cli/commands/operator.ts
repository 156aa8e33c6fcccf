import { Client } from '../../client/client';
import { collectionPath, objectPath } from '../../client/paths';
import { loadProfile } from '../../client/profile';
import type { Outgoing } from '../../client/transport';
import { OPCTL_SERVICE } from '../../model/api';
import type { RecordOf, Values } from '../../model/fields';
import { OPERATOR } from '../../model/kinds/operator';
import { type CommonOptions, print, table } from '../output';

type Operator = RecordOf<typeof OPERATOR.fields>;

interface Details extends CommonOptions {
  readonly nationality?: string[];
  readonly location?: string;
  readonly email?: string;
  readonly description?: string;
  readonly administrator?: boolean;
}

function bodyOf({ nationality, location, email, description, administrator }: Details): Values {
  return { nationalities: nationality, location, email, description, isAdministrator: administrator };
}

function describe(operators: readonly Operator[]): string[] {
  return table([
    ['NAME', 'NATIONALITIES', 'LOCATION', 'EMAIL', 'ROLE'],
    ...operators.map(({ name, nationalities = [], location, email, isAdministrator, lifecycleState }) => {
      const role = isAdministrator ? 'administrator' : 'operator';
      return [name, nationalities.join(', '), location, email, lifecycleState === 'ACTIVE' ? role : 'removed'];
    }),
  ]);
}

async function show(options: CommonOptions, request: Outgoing): Promise<void> {
  const { body } = await new Client(loadProfile(options)).request<Operator & { keyGivenBy?: string }>(request);
  const { name, keyGivenBy = name } = body;
  print(options, body, describe([body]), keyGivenBy === name ? [] : `The SSH key was handed in by ${keyGivenBy}.`);
}

export function add(options: Details, name: string): Promise<void> {
  return show(options, { method: 'POST', path: collectionPath(OPERATOR), body: { name, ...bodyOf(options) } });
}

export function update(options: Details, name: string): Promise<void> {
  return show(options, { method: 'PUT', path: objectPath(OPERATOR, name), body: bodyOf(options) });
}

export function whois(options: CommonOptions, alias: string): Promise<void> {
  const path = `${OPCTL_SERVICE.basePath}/operatorAliases/${encodeURIComponent(alias)}`;
  return show(options, { method: 'GET', path });
}

export async function list(options: CommonOptions): Promise<void> {
  const query = { sortBy: OPCTL_SERVICE.sortKeys.name };
  const operators = await new Client(loadProfile(options)).list<Operator>(collectionPath(OPERATOR), query);
  print(options, operators, describe(operators));
}

export async function remove(options: CommonOptions, name: string): Promise<void> {
  await new Client(loadProfile(options)).request({ method: 'DELETE', path: objectPath(OPERATOR, name) });
  print(options, { name, lifecycleState: 'DELETED' }, `Removed ${name}`);
}
