import { type KeyObject, sign } from 'node:crypto';
import type { StatePlace } from './state';

export const TICKET_SECONDS = 12 * 3600;

/**
 * Terraform's http backend knows only a user name and a password, and cannot sign. So a client signs these terms
 * with its API key beforehand, as for a pre-signed URL. The user name is the key's id.
 */
export interface TicketTerms extends StatePlace {
  readonly keyId: string;
  readonly access: 'read' | 'write';
  /** In seconds since 1970. */
  readonly expires: number;
}

/** It has no `(request-target)`, so no signed request can pass for a ticket, nor a ticket for one. */
export function ticketText({ keyId, compartmentId, name, access, expires }: TicketTerms): Buffer {
  return Buffer.from(JSON.stringify(['opctl state ticket 1', keyId, compartmentId, name, access, expires]));
}

export function ticketPassword(terms: TicketTerms, privateKey: KeyObject): string {
  return [terms.access, terms.expires, sign('sha256', ticketText(terms), privateKey).toString('base64url')].join('.');
}

/** A key's id holds colons, which end the user name in basic authentication. */
export function ticketUser(keyId: string): string {
  return encodeURIComponent(keyId);
}

export function readTicket(
  authorization: string,
  { compartmentId, name }: StatePlace,
): { terms: TicketTerms; signature: Buffer } | undefined {
  const pair = Buffer.from(/^Basic (\S+)$/i.exec(authorization)?.[1] ?? '', 'base64').toString();
  const [, user, access, expires, signature] = /^([\w.%-]+):(read|write)\.(\d{1,12})\.([\w-]+)$/.exec(pair) ?? [];
  if (!user || !signature) return undefined;
  const keyId = user.replaceAll('%2F', '/').replaceAll('%3A', ':');
  return {
    terms: { keyId, compartmentId, name, access: access as TicketTerms['access'], expires: Number(expires) },
    signature: Buffer.from(signature, 'base64url'),
  };
}
