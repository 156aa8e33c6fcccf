import { ConfigFile } from '../client/config-file';
import { storeKey } from '../client/profile';
import type { Credentials, FirstCredentials } from '../model/credentials';
import { UserError } from '../model/errors';
import { DEFAULT_PROFILE, VENDOR_PROFILE } from '../model/settings';

const REGION = 'local';

/** Writes the profiles of a new backend. It never overwrites one: that may be the only way into another backend. */
export function writeFirstProfiles(path: string, { administrator, operator }: FirstCredentials): void {
  const profiles: [string, Credentials][] = [
    [DEFAULT_PROFILE, administrator],
    [VENDOR_PROFILE, operator],
  ];
  ConfigFile.edit(path, (config) => {
    const taken = profiles.find(([name]) => config.profileNames.includes(name) && config.profile(name)?.user);
    if (taken) {
      throw new UserError(
        `the database is new, but ${path} already has a profile ${taken[0]} for another backend; ` +
          'restore that database, or choose another OPCTL_HOME or --config',
      );
    }
    for (const [name, { tenancy, user, fingerprint, privateKey }] of profiles) {
      config.set(name, {
        user,
        fingerprint,
        key_file: storeKey(path, name, fingerprint, privateKey),
        tenancy,
        region: REGION,
      });
    }
  });
}

/** Points every profile of the given tenancies at a backend's current address and, if it is given, its CA. */
export function updateEndpoints(path: string, tenancies: readonly string[], endpoint: string, caFile?: string): void {
  const settings = { endpoint, ...(caFile !== undefined && { ca_file: caFile }) };
  ConfigFile.edit(path, (config) => {
    for (const name of config.profileNames) {
      if (tenancies.includes(config.profile(name)?.tenancy ?? '')) config.set(name, settings);
    }
  });
}
