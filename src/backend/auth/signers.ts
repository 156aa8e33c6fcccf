import type { KeyObject } from 'node:crypto';
import { readPublicKey } from '../../model/keys';
import type { Database } from '../database/schema';
import { apiKeys } from '../identity/tables';
import { type Caller, findCaller } from './callers';

const MOST_CACHED_KEYS = 30_000;

/** The live keys and their active owners, by key id. */
export interface Signers {
  key(keyId: string): Promise<KeyObject | undefined>;
  caller(keyId: string): Promise<Caller | undefined>;
}

function remember<T>(cache: Map<string, T>, name: string, value: T): T {
  if (cache.size >= MOST_CACHED_KEYS) cache.clear();
  cache.set(name, value);
  return value;
}

// Parsing a key costs more than verifying with it.
const parsedKeys = new Map<string, { readonly pem: string; readonly key: KeyObject }>();

/** Asks the database each time. */
export class StoredSigners implements Signers {
  constructor(private readonly database: Database) {}

  async key(keyId: string): Promise<KeyObject | undefined> {
    const pem = (await apiKeys.getLive(this.database, keyId))?.keyValue;
    if (pem === undefined) return undefined;
    const known = parsedKeys.get(keyId);
    return (known?.pem === pem ? known : remember(parsedKeys, keyId, { pem, key: readPublicKey(pem) })).key;
  }

  caller(keyId: string): Promise<Caller | undefined> {
    return findCaller(this.database, keyId);
  }
}

/** Good for one revision of the terms. Operators are not remembered: their writes need not change those. */
export class RememberedSigners extends StoredSigners {
  private readonly known = new Map<string, { readonly key?: KeyObject; readonly caller: Caller }>();

  override async key(keyId: string): Promise<KeyObject | undefined> {
    return this.known.get(keyId)?.key ?? super.key(keyId);
  }

  override async caller(keyId: string): Promise<Caller | undefined> {
    const known = this.known.get(keyId);
    if (known) return known.caller;
    const caller = await super.caller(keyId);
    if (caller && caller.type !== 'operator') remember(this.known, keyId, { key: await super.key(keyId), caller });
    return caller;
  }
}
