import type { ConsoleSettings, OidcSettings } from '../backend/console/settings';
import { issuerProblem, sessionLimitProblem } from '../model/console/settings';
import { UserError } from '../model/errors';
import { secondsOf } from './arguments';
import { secretOf, type Setting, settingOf, type SettingOptions } from './setting';

/** Filled in by scripts/bundle.js, since an installed backend is one file. */
declare const CONSOLE_ASSETS: string;

const DISCOVERY_PATH = /\/\.well-known\/openid-configuration\/?$/;

function parseIssuer({ value, name }: Setting): URL {
  // Given the discovery document's own URL, the library would not check whose it is.
  const text = value.trim().replace(DISCOVERY_PATH, '');
  const problem = issuerProblem(text);
  if (problem) throw new UserError(`${name} ${problem}`);
  return new URL(text);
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
  const problem = sessionLimitProblem(setting.value);
  if (problem) throw new UserError(`${setting.name} ${problem}`);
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
