import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ConfigFile, type Settings } from '../client/config-file';
import { writePrivateFile } from '../client/files';
import { updateEndpoints, writeFirstProfiles } from '../local/first-profiles';
import type { FirstCredentials } from '../model/credentials';
import { configPath, DEFAULT_PROFILE, VENDOR_PROFILE } from '../model/settings';
import type { BackendFacts, Trust } from './protocol';
import type { Host } from './target';

function profilesHere(): Map<string, Settings> {
  const config = existsSync(configPath()) ? ConfigFile.read(configPath()) : undefined;
  return new Map(config?.profileNames.map((name) => [name, config.profile(name) ?? {}]));
}

/** Refuses a host whose backend this machine could not use afterwards. */
export function requireRoomForProfiles(host: Host, { tenancies, hasFirstProfiles }: BackendFacts): void {
  const profiles = profilesHere();
  if ([...profiles.values()].some(({ tenancy = '' }) => tenancies.includes(tenancy))) return;
  const taken = [DEFAULT_PROFILE, VENDOR_PROFILE].find((name) => profiles.get(name)?.user);
  if (taken) {
    throw host.fault(
      `${configPath()} already has a profile ${taken} for another backend; ` +
        "choose another OPCTL_HOME or config file, or move that backend's data to this host",
    );
  }
  if (tenancies.length > 0 && !hasFirstProfiles)
    throw host.fault(
      `its backend has handed out its first profiles already; put one of its profiles in ${configPath()}`,
    );
}

/** Returns whether this machine now holds these keys. */
export function keepFirstProfiles(credentials: FirstCredentials): boolean {
  const { tenancy, fingerprint } = credentials.administrator;
  const known = [...profilesHere().values()].filter((profile) => profile.tenancy === tenancy);
  if (known.length > 0) return known.some((profile) => profile.fingerprint === fingerprint);
  writeFirstProfiles(configPath(), credentials);
  return true;
}

export function pointProfilesAt(tenancies: readonly string[], { endpoint, ca }: Trust): void {
  const caFile = ca
    ? join(dirname(configPath()), 'keys', `backend-${tenancies[0]?.replace(/\W/g, '').slice(-12)}.crt`)
    : '';
  if (ca) writePrivateFile(caFile, ca);
  updateEndpoints(configPath(), tenancies, endpoint, caFile);
}
