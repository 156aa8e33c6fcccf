import { resolve } from 'node:path';
import { UserError } from '../model/errors';

/** The options of `opctl serve` for notifications and signing in, and the variable that stands in for each. None is a secret. */
export const SERVE_VARIABLES = {
  smtpUrl: 'OPCTL_SMTP_URL',
  smtpFrom: 'OPCTL_SMTP_FROM',
  smtpPasswordFile: 'OPCTL_SMTP_PASSWORD_FILE',
  smtpCaFile: 'OPCTL_SMTP_CA_FILE',
  webhookAllow: 'OPCTL_WEBHOOK_ALLOW',
  webhookCaFile: 'OPCTL_WEBHOOK_CA_FILE',
  oidcIssuer: 'OPCTL_OIDC_ISSUER',
  oidcClientId: 'OPCTL_OIDC_CLIENT_ID',
  oidcClientSecretFile: 'OPCTL_OIDC_CLIENT_SECRET_FILE',
  oidcClaim: 'OPCTL_OIDC_CLAIM',
  sessionIdle: 'OPCTL_SESSION_IDLE',
  sessionLimit: 'OPCTL_SESSION_LIMIT',
} as const;

/** No message repeats the URL, in case it holds a password. */
export function parseSmtpUrl(text: string, setting: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.password) {
    throw new UserError(`${setting} must not hold a password: use OPCTL_SMTP_PASSWORD_FILE or OPCTL_SMTP_PASSWORD`);
  }
  if (url?.hostname && /^smtps?:$/.test(url.protocol) && /^\/?$/.test(url.pathname + url.search + url.hash)) return url;
  throw new UserError(`${setting} must have the form smtp://[USER@]HOST[:PORT] or smtps://[USER@]HOST[:PORT]`);
}

/** Those that are set, for a backend that starts in another folder. They are fit to be written to Terraform's files. */
export function deliveryEnvironment(): Record<string, string> {
  const given = Object.values(SERVE_VARIABLES).flatMap((name) => {
    const value = process.env[name];
    if (value && name === SERVE_VARIABLES.smtpUrl) parseSmtpUrl(value, name);
    return value ? [[name, name.endsWith('_FILE') ? resolve(value) : value]] : [];
  });
  return Object.fromEntries(given);
}
