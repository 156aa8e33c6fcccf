import { rmSync } from 'node:fs';
import { Client, ServiceError, unlessAbsent } from '../../client/client';
import { ConfigFile } from '../../client/config-file';
import { collectionPath, objectPath } from '../../client/paths';
import { loadProfile, storeKey } from '../../client/profile';
import { UserError } from '../../model/errors';
import { fingerprintOf, generateApiKey } from '../../model/keys';
import { API_KEY, USER } from '../../model/kinds';
import { isOcid } from '../../model/ocid';
import { configPath, profileName } from '../../model/settings';
import { quote, suggestion } from '../../model/text';
import { type CommonOptions, print } from '../output';

interface Named {
  readonly id: string;
  readonly name: string;
}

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
  const path = configPath(options.config);
  const config = ConfigFile.read(path);
  const existing = config.profile(user.name);
  // A user who was deleted and made again has a new id, so a profile is only protected while its owner exists.
  if (existing && existing.user !== user.id && !(await isGone(client, existing))) {
    throw new UserError(`${path} already has a profile ${quote(user.name)}, for someone else`);
  }

  const { publicKey, privateKey } = generateApiKey();
  const fingerprint = fingerprintOf(publicKey);
  // Stored first: a key that the backend knows and nobody holds would use up one of the user's three.
  const keyFile = storeKey(path, user.name, fingerprint, privateKey);
  const upload = {
    method: 'POST',
    path: collectionPath(API_KEY, { userId: user.id }),
    body: { key: publicKey },
  } as const;
  const { body: apiKey } = await client.request(upload).catch((error: unknown) => {
    if (error instanceof ServiceError) rmSync(keyFile);
    throw error;
  });

  const { tenancy, region, endpoint, ca_file } = config.profile(profileName(options.profile)) ?? {};
  const settings = Object.entries({
    user: user.id,
    fingerprint,
    key_file: keyFile,
    tenancy,
    region,
    endpoint,
    ca_file,
  });
  ConfigFile.edit(path, (current) =>
    current.set(user.name, Object.fromEntries(settings.filter((pair): pair is [string, string] => !!pair[1]))),
  );
  print(
    options,
    apiKey,
    `Made the key ${fingerprint} for ${user.name}, in ${keyFile}`,
    `Use it with --profile ${user.name}`,
  );
}

async function isGone(client: Client, { tenancy, user = '' }: Readonly<Record<string, string>>): Promise<boolean> {
  if (tenancy !== client.profile.tenancy) return false;
  return (await unlessAbsent(client.request({ method: 'GET', path: objectPath(USER, user) }))) === undefined;
}
