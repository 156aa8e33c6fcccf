import { createPrivateKey, type KeyObject } from 'node:crypto';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { UserError } from '../model/errors';
import { isLoopback } from '../model/network';
import { configPath, profileName } from '../model/settings';
import { quote, suggestion } from '../model/text';
import { ConfigFile } from './config-file';
import { readTextFile, writePrivateFile } from './files';

export interface ProfileChoice {
  readonly config?: string;
  readonly profile?: string;
}

/** Who a client is and where its backend is. */
export interface Profile {
  readonly tenancy: string;
  readonly user: string;
  readonly fingerprint: string;
  readonly privateKey: KeyObject;
  readonly endpoint: URL;
  readonly ca?: string;
}

export function parseEndpoint(text: string, place: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url.hostname))) return url;
  throw new UserError(`${place}: the endpoint ${quote(text)} must be an https:// URL, or http:// on loopback`);
}

function readPrivateKey(file: string, passphrase?: string): KeyObject {
  const key = readTextFile(file, 'the key file');
  try {
    return createPrivateKey({ key, passphrase: passphrase ?? '' });
  } catch {
    throw new UserError(`${file} is not a private key in PEM form, or its pass_phrase is missing or wrong`);
  }
}

/** Oracle's SDKs read the same file and take a value letter for letter, so dropping these would only hide the fault. */
function decorationProblem(value: string): string | undefined {
  if (/\s[#;]/.test(value)) return 'has a comment after its value; put the comment on a line of its own';
  return /^["'“‘]/.test(value) ? 'is in quotes, which would be part of the value; remove them' : undefined;
}

export function loadProfile(choice: ProfileChoice): Profile {
  const path = configPath(choice.config);
  if (!existsSync(path)) {
    throw new UserError(
      `there is no config file ${path}; "opctl deploy" or "opctl serve" writes one, and OPCTL_CONFIG names another`,
    );
  }
  const config = ConfigFile.read(path);
  const name = profileName(choice.profile);
  const settings = config.profile(name);
  if (!settings) throw new UserError(`${path} has no profile ${quote(name)}${suggestion(name, config.profileNames)}`);
  const place = `${path}, profile ${quote(name)}`;
  const locate = (written: string): string =>
    resolve(
      dirname(path),
      written.replace(/^~(?=\/)/, () => homedir()),
    );
  const required = (key: string): string => {
    const value = settings[key];
    if (!value) throw new UserError(`${place}: ${key} is missing`);
    const isRealPath = key.endsWith('_file') && existsSync(locate(value));
    const problem = isRealPath ? undefined : decorationProblem(value);
    if (problem) throw new UserError(`${place}: ${key} ${problem}`);
    return value;
  };
  const file = (key: string): string => locate(required(key));
  return {
    tenancy: required('tenancy'),
    user: required('user'),
    fingerprint: required('fingerprint').toLowerCase(),
    endpoint: parseEndpoint(required('endpoint'), place),
    privateKey: readPrivateKey(file('key_file'), settings.pass_phrase),
    ca: settings.ca_file ? readTextFile(file('ca_file'), 'the CA file') : undefined,
  };
}

/** Stores a private key beside a config file, under a name that no other key has, and returns its path. */
export function storeKey(config: string, profile: string, fingerprint: string, privateKey: string): string {
  const file = join(dirname(config), 'keys', `${profile}-${fingerprint.replaceAll(':', '')}.pem`);
  writePrivateFile(file, privateKey);
  return file;
}
