import { chownSync, existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigFile, type Settings } from '../../client/config-file';
import { runningBackend } from '../../local/backend-record';
import { homeConfig } from '../../local/home';
import type { Credentials, FirstCredentials } from '../../model/credentials';
import { DEFAULT_PROFILE, VENDOR_PROFILE } from '../../model/settings';
import type { Operations } from '../protocol';
import { asAccount, ensureAccount, findAccount } from './account';
import { ownCertificate } from './certificate';
import { flagWords, Installation } from './installation';
import { placeOf } from './service';

/** Not `opctl-…`: those names are for operators' accounts. */
const USER = 'opctl_backend';
const PLACE = placeOf('backend');
/** The one folder that the backend may write to. */
const HOME = join(PLACE.dataFolder, 'home');

function inHome<T>(work: () => T): T | undefined {
  const account = findAccount(USER);
  return account && asAccount(account, work);
}

function firstProfiles(): Settings[] {
  const config = inHome(() => existsSync(homeConfig(HOME)) && ConfigFile.read(homeConfig(HOME)));
  return config ? [DEFAULT_PROFILE, VENDOR_PROFILE].map((name) => config.profile(name) ?? {}) : [];
}

function credentialsOf({
  tenancy = '',
  user = '',
  fingerprint = '',
  key_file = '',
}: Settings): Credentials | undefined {
  const privateKey = inHome(() => existsSync(key_file) && readFileSync(key_file, 'utf8'));
  return privateKey ? { tenancy, user, fingerprint, privateKey } : undefined;
}

function firstCredentials(): FirstCredentials | undefined {
  const [administrator, operator] = firstProfiles().map(credentialsOf);
  return administrator && operator && { administrator, operator };
}

function platform(): string {
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  return `${process.platform}-${process.arch}-${header.glibcVersionRuntime ? 'gnu' : 'musl'}`;
}

export const inspectBackend: Operations['inspectBackend'] = async () => ({
  platform: platform(),
  tenancies: firstProfiles().flatMap(({ tenancy }) => tenancy ?? []),
  hasFirstProfiles: firstCredentials() !== undefined,
});

export const installBackend: Operations['installBackend'] = async ({ files, flags, fileFlags, certificateFor }) => {
  const account = ensureAccount(USER, HOME);
  mkdirSync(PLACE.dataFolder, { recursive: true });
  if (mkdirSync(HOME, { recursive: true, mode: 0o700 })) chownSync(HOME, account.uid, account.gid);
  const own = certificateFor === undefined ? undefined : ownCertificate(PLACE.dataFolder, certificateFor);
  const named = Object.entries({ ...fileFlags, ...(own && { tlsCert: 'tlsCert', tlsKey: 'tlsKey' }) });
  const installed = await new Installation(PLACE).install({
    files: { ...files, ...(own && { tlsCert: btoa(own.cert), tlsKey: btoa(own.key) }) },
    account,
    serviceIn(folder) {
      const paths = Object.fromEntries(named.map(([flag, name]) => [flag, join(folder, name)]));
      return {
        description: 'Operator access control backend',
        command: [process.execPath, join(folder, 'backend.js'), 'serve', ...flagWords({ ...flags, ...paths })],
        environment: { OPCTL_HOME: HOME },
        account,
      };
    },
    readiness: async () => async () => inHome(() => runningBackend(HOME)) !== undefined,
  });
  return { ...installed, certificate: own?.cert, firstProfiles: firstCredentials() };
};

export const forgetFirstProfiles: Operations['forgetFirstProfiles'] = async () => {
  inHome(() => rmSync(join(HOME, 'keys'), { recursive: true, force: true }));
  return {};
};

/** The database stays, and so does the account that owns it, lest another get its uid. */
export const removeBackend: Operations['removeBackend'] = async () => {
  await new Installation(PLACE).remove();
  return { dataFolder: PLACE.dataFolder };
};
