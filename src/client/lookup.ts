import { OPCTL_SERVICE } from '../model/api';
import { UserError } from '../model/errors';
import { COMPARTMENT } from '../model/kinds';
import { isOcid } from '../model/ocid';
import { quote, suggestion } from '../model/text';
import type { Client } from './client';
import { collectionPath } from './paths';

export async function findCompartmentId(client: Client, nameOrId: string): Promise<string> {
  if (isOcid(nameOrId)) return nameOrId;
  const query = { compartmentId: client.profile.tenancy, compartmentIdInSubtree: 'true', lifecycleState: 'ACTIVE' };
  const all = await client.list<{ id: string; name: string }>(collectionPath(COMPARTMENT), query);
  const [found, ...others] = all.filter(({ name }) => name.toLowerCase() === nameOrId.toLowerCase());
  if (others.length > 0) throw new UserError(`several compartments are named ${quote(nameOrId)}; give an OCID`);
  if (found) return found.id;
  const names = all.map(({ name }) => name);
  throw new UserError(`there is no compartment ${quote(nameOrId)}${suggestion(nameOrId, names)}`);
}

/** Takes an OCID, a name, or `COMPARTMENT:NAME`. */
export async function findResource(client: Client, resource: string): Promise<{ id: string; compartmentId: string }> {
  const request = { method: 'GET', path: `${OPCTL_SERVICE.basePath}/resourceLookup`, query: { resource } } as const;
  return (await client.request<{ id: string; compartmentId: string }>(request)).body;
}

/** The resource that has a name, and the removed ones that had it. */
export function findNamesakes(client: Client, resource: string): Promise<{ id: string; compartmentId: string }[]> {
  return client.list(`${OPCTL_SERVICE.basePath}/resourceNamesakes`, { resource });
}
