import type { TlsIdentity } from '../../backend/http/app';
import { startBackend } from '../../backend/server';
import { parseEndpoint } from '../../client/profile';
import { readTlsPair } from '../../client/tls-files';
import { recordThisProcess } from '../../local/backend-record';
import { updateEndpoints, writeFirstProfiles } from '../../local/first-profiles';
import { homeDatabase, prepareHome } from '../../local/home';
import { UserError } from '../../model/errors';
import { parseAddress } from '../../model/network';
import { configPath, homeDirectory, listenAddress } from '../../model/settings';
import { printable } from '../../model/text';
import { builtAssets, readSignInSettings } from '../console-settings';
import { readDeliverySettings } from '../delivery-settings';
import { type CommonOptions, reportFailure } from '../output';
import type { SettingOptions } from '../setting';

export interface ServeOptions extends CommonOptions, SettingOptions {
  readonly listen?: string;
  readonly database?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly publicUrl?: string;
}

function readTls({ tlsCert, tlsKey }: ServeOptions): TlsIdentity | undefined {
  if (!tlsCert && !tlsKey) return undefined;
  if (!tlsCert || !tlsKey) throw new UserError('--tls-cert and --tls-key go together');
  return readTlsPair(tlsCert, tlsKey).pair;
}

export async function serve(options: ServeOptions): Promise<void> {
  const listen = parseAddress(listenAddress(options.listen));
  const tls = readTls(options);
  const delivery = readDeliverySettings(options);
  const signIn = readSignInSettings(options);
  if (options.publicUrl) parseEndpoint(options.publicUrl, '--public-url');
  const home = prepareHome(homeDirectory());
  const config = configPath(options.config);
  const backend = await startBackend({
    listen,
    tls,
    delivery,
    console: { ...signIn, publicUrl: options.publicUrl, assets: builtAssets() },
    database: options.database ?? homeDatabase(home),
    log: (entry) => console.error(printable(JSON.stringify(entry))),
    keepCredentials: (credentials) => writeFirstProfiles(config, credentials),
  });
  const url = options.publicUrl ?? backend.url;
  try {
    updateEndpoints(config, Object.values(backend.tenancies), url);
    recordThisProcess(home, url, process.env.OPCTL_LAUNCH_ID);
  } catch (error) {
    await backend.close();
    throw error;
  }
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void backend.close().catch(reportFailure));
  // A reader of our output that goes away must not take the backend with it.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  console.log(options.format === 'json' ? JSON.stringify({ url }) : `listening on ${url}`);
}
