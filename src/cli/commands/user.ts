import { Client } from '../../client/client';
import { collectionPath, objectPath } from '../../client/paths';
import { loadProfile } from '../../client/profile';
import { UserError } from '../../model/errors';
import { API_KEY, USER } from '../../model/kinds';
import { isOcid } from '../../model/ocid';
import { quote, suggestion } from '../../model/text';
import { addProfile, type Named } from '../new-profile';
import type { CommonOptions } from '../output';

async function findUser(client: Client, nameOrId: string): Promise<Named> {
  if (isOcid(nameOrId)) return (await client.request<Named>({ method: 'GET', path: objectPath(USER, nameOrId) })).body;
  const compartmentId = client.profile.tenancy;
  const [user] = await client.list<Named>(collectionPath(USER), { compartmentId, name: nameOrId });
  if (user) return user;
  const names = (await client.list<Named>(collectionPath(USER), { compartmentId })).map(({ name }) => name);
  throw new UserError(`there is no user ${quote(nameOrId)}${suggestion(nameOrId, names)}`);
}

export async function key(options: CommonOptions, nameOrId: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const user = await findUser(client, nameOrId);
  await addProfile(options, client, USER, user, collectionPath(API_KEY, { userId: user.id }));
}
