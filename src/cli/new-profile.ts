import { rmSync } from 'node:fs';
import { type Client, ServiceError, unlessAbsent } from '../client/client';
import { ConfigFile } from '../client/config-file';
import { objectPath } from '../client/paths';
import { storeKey } from '../client/profile';
import { UserError } from '../model/errors';
import type { Values } from '../model/fields';
import { fingerprintOf, generateApiKey } from '../model/keys';
import type { Kind } from '../model/kinds/kind';
import { configPath, profileName } from '../model/settings';
import { quote } from '../model/text';
import { type CommonOptions, print } from './output';

export interface Named {
  readonly id: string;
  readonly name: string;
}

/** A user or an operator, and where the API has their keys. */
export interface KeyHolder extends Named {
  readonly keysPath: string;
}

export async function uploadNewKey(
  config: string,
  client: Client,
  { name, keysPath }: KeyHolder,
): Promise<{ fingerprint: string; keyFile: string; apiKey: Values }> {
  const { publicKey, privateKey } = generateApiKey();
  const fingerprint = fingerprintOf(publicKey);
  // Stored first: a key that the backend knows and nobody holds would use up one of the user's three.
  const keyFile = storeKey(config, name, fingerprint, privateKey);
  const upload = { method: 'POST', path: keysPath, body: { key: publicKey } } as const;
  const { body: apiKey } = await client.request(upload).catch((error: unknown) => {
    if (error instanceof ServiceError) rmSync(keyFile);
    throw error;
  });
  return { fingerprint, keyFile, apiKey };
}

/** Makes an API key for a user or an operator, and a profile of their name. */
export async function addProfile(options: CommonOptions, client: Client, kind: Kind, user: KeyHolder): Promise<void> {
  const path = configPath(options.config);
  const config = ConfigFile.read(path);
  const existing = config.profile(user.name);
  // A user who was deleted and made again has a new id, so a profile is only protected while its owner exists.
  if (existing && existing.user !== user.id && !(await isGone(client, kind, existing))) {
    throw new UserError(`${path} already has a profile ${quote(user.name)}, for someone else`);
  }

  const { fingerprint, keyFile, apiKey } = await uploadNewKey(path, client, user);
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

async function isGone(
  client: Client,
  kind: Kind,
  { tenancy, user = '' }: Readonly<Record<string, string>>,
): Promise<boolean> {
  if (tenancy !== client.profile.tenancy) return false;
  return (await unlessAbsent(client.request({ method: 'GET', path: objectPath(kind, user) }))) === undefined;
}
