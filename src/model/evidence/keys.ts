import { createHash, type KeyObject } from 'node:crypto';
import { readPublicKey } from '../keys';
import { Flaw } from './flaw';

export const ROLES = ['backend', 'approver', 'node'] as const;
export type Role = (typeof ROLES)[number];

export interface KnownKey {
  readonly role: Role;
  readonly fingerprint: string;
  readonly owner: string;
}

/** For each role that is pinned, the only fingerprints that it may have. */
export type Pins = Readonly<Partial<Record<Role, readonly string[]>>>;

const KEY_TYPES: Record<Role, string> = { backend: 'ed25519', approver: 'rsa', node: 'rsa' };

export function sha256Fingerprint(publicKey: KeyObject): string {
  const der = publicKey.export({ type: 'spki', format: 'der' });
  return `SHA256:${createHash('sha256').update(der).digest('hex')}`;
}

/** Takes a fingerprint as other tools print it too: without the prefix, in capitals, or with colons. */
export function readFingerprint(text: string): string | undefined {
  const digits = text.toLowerCase().replace(/^\s*sha-?256:|[:\s]/g, '');
  return /^[0-9a-f]{64}$/.test(digits) ? `SHA256:${digits}` : undefined;
}

function parseKey(pem: string): KeyObject | undefined {
  try {
    return readPublicKey(pem);
  } catch {
    return undefined;
  }
}

/** The keys that a file asks to be believed on. */
export class KeyRing {
  private readonly seen = new Map<string, KnownKey & { readonly isPinned: boolean }>();

  constructor(readonly pins: Pins) {}

  get keys(): (KnownKey & { readonly isPinned: boolean })[] {
    return [...this.seen.values()];
  }

  admit(role: Role, pem: string, owner: string): KeyObject {
    const key = parseKey(pem);
    if (key?.asymmetricKeyType !== KEY_TYPES[role])
      throw new Flaw(`the ${role} key is not an ${KEY_TYPES[role].toUpperCase()} public key`);
    const [fingerprint, pinned] = [sha256Fingerprint(key), this.pins[role]];
    if (pinned && !pinned.includes(fingerprint))
      throw new Flaw(`the ${role} key ${fingerprint} of ${owner} is not one that was pinned`);
    this.seen.set(`${role} ${fingerprint} ${owner}`, { role, fingerprint, owner, isPinned: Boolean(pinned) });
    return key;
  }
}
