import { createHash, type KeyLike, sign, verify } from 'node:crypto';
import type { AuditRecord, Happening } from './records';

/** Where a chain stands. */
export interface Head {
  readonly chain: string;
  /** 0 before the first record. */
  readonly position: number;
  readonly hash: string;
  readonly isSealed: boolean;
}

export function emptyHead(chain: string): Head {
  return { chain, position: 0, hash: '', isSealed: false };
}

export function hashOf(recordText: string): string {
  return createHash('sha256').update(recordText).digest('hex');
}

export function nextRecord({ chain, position, hash }: Head, time: string, happening: Happening): AuditRecord {
  return { chain, position: position + 1, previous: hash, time, ...happening };
}

export function headAfter(record: AuditRecord, recordText = JSON.stringify(record)): Head {
  return { chain: record.chain, position: record.position, hash: hashOf(recordText), isSealed: record.kind === 'seal' };
}

/** Why a record cannot be the next one, if it cannot. */
export function sequenceProblem(head: Head, record: AuditRecord): string | undefined {
  if (record.chain !== head.chain) return 'it belongs to another chain';
  if (head.isSealed) return 'it follows the seal';
  if (record.position !== head.position + 1) return `record ${record.position} stands in its place`;
  if (record.previous !== head.hash) return 'it does not carry the hash of the record before it';
  if ((record.kind === 'open') !== (record.position === 1)) return 'a chain opens with its first record, and only then';
  return undefined;
}

/** It cannot be mistaken for the text of an HTTP signature, which the same key makes. */
export function signedTextOf({ chain, position, hash }: Omit<Head, 'isSealed'>): string {
  return `opctl-chain-1 ${chain} ${position} ${hash}`;
}

export function signHead(head: Head, privateKey: KeyLike): string {
  return sign('sha256', Buffer.from(signedTextOf(head)), privateKey).toString('base64');
}

export function isSignedBy(head: Head, signature: string, publicKey: KeyLike): boolean {
  return verify('sha256', Buffer.from(signedTextOf(head)), publicKey, Buffer.from(signature, 'base64'));
}
