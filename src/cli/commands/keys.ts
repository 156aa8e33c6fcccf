import { Client } from '../../client/client';
import { ConfigFile } from '../../client/config-file';
import { collectionPath, objectPath } from '../../client/paths';
import { loadProfile } from '../../client/profile';
import { UserError } from '../../model/errors';
import { API_KEY, USER } from '../../model/kinds';
import { OPERATOR } from '../../model/kinds/operator';
import { isOcid } from '../../model/ocid';
import { configPath } from '../../model/settings';
import { notOneOf, quote, suggestion } from '../../model/text';
import { addProfile, type KeyHolder, type Named, uploadNewKey } from '../new-profile';
import { type CommonOptions, print, table } from '../output';

export type HolderType = 'user' | 'operator';

interface Key {
  readonly fingerprint: string;
  readonly timeCreated: string;
  readonly createdBy?: string;
}

async function findUser(client: Client, nameOrId: string): Promise<Named> {
  if (isOcid(nameOrId)) return (await client.request<Named>({ method: 'GET', path: objectPath(USER, nameOrId) })).body;
  const compartmentId = client.profile.tenancy;
  const [user] = await client.list<Named>(collectionPath(USER), { compartmentId, name: nameOrId });
  if (user) return user;
  const names = (await client.list<Named>(collectionPath(USER), { compartmentId })).map(({ name }) => name);
  throw new UserError(`there is no user ${quote(nameOrId)}${suggestion(nameOrId, names)}`);
}

async function connect(options: CommonOptions, type: HolderType, name: string): Promise<[Client, KeyHolder]> {
  const client = new Client(loadProfile(options));
  if (type === 'user') {
    const user = await findUser(client, name);
    return [client, { ...user, keysPath: collectionPath(API_KEY, { userId: user.id }) }];
  }
  const { body: operator } = await client.request<Named>({ method: 'GET', path: objectPath(OPERATOR, name) });
  return [client, { ...operator, keysPath: `${objectPath(OPERATOR, operator.id)}/apiKeys` }];
}

const keysOf = (client: Client, { keysPath }: KeyHolder): Promise<Key[]> => client.list<Key>(keysPath, {});

export async function makeKey(options: CommonOptions, type: HolderType, name: string): Promise<void> {
  const [client, holder] = await connect(options, type, name);
  await addProfile(options, client, type === 'user' ? USER : OPERATOR, holder);
}

export async function listKeys(options: CommonOptions, type: HolderType, name: string): Promise<void> {
  const [client, holder] = await connect(options, type, name);
  const keys = await keysOf(client, holder);
  const rows = keys.map(({ fingerprint, timeCreated, createdBy }) => [fingerprint, timeCreated, createdBy]);
  print(
    options,
    keys,
    rows.length > 0 ? table([['FINGERPRINT', 'MADE', 'BY'], ...rows]) : `${holder.name} has no key.`,
  );
}

export async function revokeKey(options: CommonOptions, type: HolderType, name: string, given: string): Promise<void> {
  const [client, holder] = await connect(options, type, name);
  const keys = await keysOf(client, holder);
  const key = keys.find(({ fingerprint }) => fingerprint === given.trim().toLowerCase());
  if (keys.length === 0) throw new UserError(`${holder.name} has no key`);
  if (!key)
    throw new UserError(
      `the key ${notOneOf(
        given,
        keys.map(({ fingerprint }) => fingerprint),
      )}`,
    );
  await client.request({ method: 'DELETE', path: `${holder.keysPath}/${key.fingerprint}` });
  print(options, key, `Revoked the key ${key.fingerprint} of ${holder.name}`);
}

/** Each step leaves the config file with a key that works, so that one that fails locks nobody out. */
export async function rotateKey(options: CommonOptions, type: HolderType, name: string): Promise<void> {
  const [client, holder] = await connect(options, type, name);
  const path = configPath(options.config);
  const config = ConfigFile.read(path);
  const profiles = config.profileNames.filter((each) => config.profile(each)?.user === holder.id);
  if (profiles.length === 0)
    throw new UserError(`${path} has no profile of ${quote(holder.name)}, so no key to rotate`);
  const former = new Set(profiles.map((each) => config.profile(each)?.fingerprint?.toLowerCase()));
  const retiring = (await keysOf(client, holder)).filter(({ fingerprint }) => former.has(fingerprint));

  const key = await uploadNewKey(path, client, holder);
  ConfigFile.edit(path, (current) => {
    for (const each of profiles) current.set(each, { fingerprint: key.fingerprint, key_file: key.keyFile });
  });
  const renewed = new Client(loadProfile(options));
  for (const { fingerprint } of retiring)
    await renewed.request({ method: 'DELETE', path: `${holder.keysPath}/${fingerprint}` });
  const revoked = retiring.map(({ fingerprint }) => fingerprint);
  print(
    options,
    { ...key.apiKey, profiles, revoked },
    `${profiles.join(', ')} now ${profiles.length > 1 ? 'use' : 'uses'} the key ${key.fingerprint}, in ${key.keyFile}`,
    revoked.map((fingerprint) => `Revoked ${fingerprint}`),
  );
}
