import { unescape } from 'node:querystring';
import { parseRanges } from '../backend/notifications/addresses';
import type { DeliverySettings, MailSettings } from '../backend/notifications/settings';
import { readTextFile } from '../client/files';
import { parseSmtpUrl } from '../local/delivery-variables';
import { UserError } from '../model/errors';
import { FORMATS } from '../model/formats';
import { isLoopback } from '../model/network';
import { secretOf, type Setting, settingOf, type SettingOptions } from './setting';

function readCertificates(file?: Setting): string | undefined {
  if (!file) return undefined;
  const text = readTextFile(file.value, file.name);
  const problem = FORMATS.certificates.problem(text);
  if (problem) throw new UserError(`${file.name}: ${file.value}: ${problem}`);
  return text;
}

function readLogin(options: SettingOptions, server: Setting, user: string): MailSettings['login'] {
  const pass = secretOf(options, 'smtpPasswordFile', 'OPCTL_SMTP_PASSWORD');
  if (user && pass) return { user, pass };
  if (user) throw new UserError(`${server.name} names a user: set OPCTL_SMTP_PASSWORD_FILE or OPCTL_SMTP_PASSWORD too`);
  if (pass) throw new UserError(`a password for mail is set, but ${server.name} names no user, as in smtp://USER@HOST`);
  return undefined;
}

function readMailSettings(options: SettingOptions): MailSettings | undefined {
  const [server, from] = [settingOf(options, 'smtpUrl'), settingOf(options, 'smtpFrom')];
  if (!server && from) throw new UserError(`${from.name} needs a mail server: set --smtp-url or OPCTL_SMTP_URL`);
  if (!server) return undefined;
  const url = parseSmtpUrl(server.value, server.name);
  if (!from) throw new UserError(`${server.name} needs a sender: set --smtp-from or OPCTL_SMTP_FROM`);
  const problem = FORMATS.email.problem(from.value);
  if (problem) throw new UserError(`${from.name}: ${problem}`);
  const ca = readCertificates(settingOf(options, 'smtpCaFile'));
  const startsWithTls = url.protocol === 'smtps:';
  const upgrade = isLoopback(url.hostname) && !ca ? 'none' : 'starttls';
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || (startsWithTls ? 465 : 587)),
    encryption: startsWithTls ? 'tls' : upgrade,
    from: from.value,
    login: readLogin(options, server, unescape(url.username)),
    ca,
  };
}

/** Reads how notifications are sent, from flags or else from variables. */
export function readDeliverySettings(options: SettingOptions): DeliverySettings {
  const allowed = settingOf(options, 'webhookAllow');
  return {
    mail: readMailSettings(options),
    webhooks: {
      allowedRanges: allowed && parseRanges(allowed.value, allowed.name),
      ca: readCertificates(settingOf(options, 'webhookCaFile')),
    },
  };
}
