import type { ConsoleSettings, OidcSettings } from '../backend/console/settings';
import { UserError } from '../model/errors';
import { isLoopback } from '../model/network';
import { secondsOf } from './arguments';
import { secretOf, type Setting, settingOf, type SettingOptions } from './setting';

/** Filled in by scripts/bundle.js, since an installed backend is one file. */
declare const CONSOLE_ASSETS: string;

const DISCOVERY_PATH = /\/\.well-known\/openid-configuration\/?$/;
/** The console reports activity twice a minute. */
const SHORTEST_LIMIT_SECONDS = 60;

function parseIssuer({ value, name }: Setting): URL {
  // Given the discovery document's own URL, the library would not check whose it is.
  const text = value.trim().replace(DISCOVERY_PATH, '');
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isSafe = url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url.hostname));
  if (url && isSafe && !url.username && !url.password && !url.search && !url.hash) return url;
  throw new UserError(`${name} must be the provider's https:// issuer URL, with no user, password or query`);
}

function readOidcSettings(options: SettingOptions): OidcSettings | undefined {
  const [issuer, client, claim, secretFile] = (
    ['oidcIssuer', 'oidcClientId', 'oidcClaim', 'oidcClientSecretFile'] as const
  ).map((option) => settingOf(options, option));
  const stray = client ?? claim ?? secretFile;
  if (!issuer && stray) throw new UserError(`${stray.name} needs a provider: set --oidc-issuer or OPCTL_OIDC_ISSUER`);
  if (!issuer) return undefined;
  if (!client) throw new UserError(`${issuer.name} needs a client: set --oidc-client-id or OPCTL_OIDC_CLIENT_ID`);
  const clientSecret = secretOf(options, 'oidcClientSecretFile', 'OPCTL_OIDC_CLIENT_SECRET')?.trim();
  if (secretFile && !clientSecret) throw new UserError(`${secretFile.name}: ${secretFile.value} is empty`);
  return {
    issuer: parseIssuer(issuer),
    clientId: client.value.trim(),
    clientSecret: clientSecret || undefined,
    claim: claim?.value.trim() || 'email',
  };
}

function readLimit(setting?: Setting): number | undefined {
  if (!setting) return undefined;
  const seconds = secondsOf(setting.name, setting.value);
  if (seconds < SHORTEST_LIMIT_SECONDS) throw new UserError(`${setting.name} must be at least 1m`);
  return seconds;
}

/** Reads how people sign in to the console, from flags or else from variables. */
export function readSignInSettings(options: SettingOptions): ConsoleSettings {
  return {
    oidc: readOidcSettings(options),
    idleSeconds: readLimit(settingOf(options, 'sessionIdle')),
    sessionSeconds: readLimit(settingOf(options, 'sessionLimit')),
  };
}

export function builtAssets(): ConsoleSettings['assets'] {
  return JSON.parse(CONSOLE_ASSETS) as ConsoleSettings['assets'];
}
