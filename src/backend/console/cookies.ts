import { parse, serialize } from 'cookie';
import type { Incoming } from '../http/route';
import type { ConsoleSite } from './settings';

type Purpose = 'session' | 'oidc';

/** Browsers share cookies between ports, so the port is in the name. `__Host-` keeps sibling domains from setting it. */
function nameOf({ url }: ConsoleSite, purpose: Purpose): string {
  return [`${url.protocol === 'https:' ? '__Host-' : ''}opctl`, purpose, url.port].filter(Boolean).join('-');
}

export function readCookie(site: ConsoleSite, purpose: Purpose, headers: Incoming['headers']): string | undefined {
  return parse(headers.cookie?.toString() ?? '')[nameOf(site, purpose)];
}

/** A value for `Set-Cookie`. Plain HTTP is served on loopback only, where Safari would drop a `Secure` cookie. */
export function cookieOf(site: ConsoleSite, purpose: Purpose, value: string, seconds: number): string {
  const secure = site.url.protocol === 'https:';
  return serialize(nameOf(site, purpose), value, {
    path: '/',
    httpOnly: true,
    sameSite: 'strict',
    secure,
    maxAge: seconds,
  });
}

export function clearedCookie(site: ConsoleSite, purpose: Purpose): string {
  return cookieOf(site, purpose, '', 0);
}
