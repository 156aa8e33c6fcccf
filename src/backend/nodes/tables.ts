import type { NODE } from '../../model/kinds';
import { type AccountReport, HEARTBEAT_SECONDS, type SyslogServer } from '../../model/nodes/link';
import type { RecordFor } from '../collections/collection';
import { DELETED, type Stored, Table } from '../database/table';

export const SILENCE_MILLISECONDS = 2 * HEARTBEAT_SECONDS * 1000;

/** What a removed node may still do. */
export interface WindingUp {
  /** The grants that were unfinished at its removal. It may write about no others. */
  readonly grantIds: readonly string[];
  readonly until: string;
  /** Where it forwarded to at its removal. */
  readonly syslog?: SyslogServer;
}

export type Node = RecordFor<typeof NODE> & {
  readonly compartmentId: string;
  /** How many reports it has made. */
  readonly turn: number;
  readonly keyId?: string;
  /** Whether its agent has said that it stops. */
  readonly hasLeft?: boolean;
  /** When it will count as silent. Unset once it does, and after it has left. */
  readonly silentAt?: string;
  readonly isSilent?: boolean;
  /** The latest token. Once `usedBy` a key, it is good for that key alone, so that a lost answer can be asked for again. */
  readonly enrolment?: { readonly digest: string; readonly expiresAt: string; readonly usedBy?: string };
  readonly windingUp?: WindingUp;
};

/** A grant that a node has been told of. Until the node confirms that it is gone, its request cannot be final. */
export interface Holding extends Stored, Omit<AccountReport, 'state' | 'chain'> {
  readonly nodeId: string;
  readonly nodeName: string;
  readonly accessRequestId: string;
  readonly lifecycleState: AccountReport['state'] | typeof DELETED;
  /** Every chain of the grant that the node has named. The record of the visit is incomplete without each. */
  readonly chains?: readonly string[];
  /** Whether records have been refused whose chain the backend does not have. */
  readonly hasStrayRecords?: boolean;
  /** Whether its node was removed and has not said since that the access is gone. No request waits for that. */
  readonly isUnconfirmed?: boolean;
}

export const nodes = new Table<Node>('nodes', 'name', ['resourceId', 'silentAt']);
export const holdings = new Table<Holding>('node_holdings', 'id', ['nodeId', 'accessRequestId']);

/** An account is made again only after a fault, so no honest node comes near this. */
const MOST_CHAINS = 1000;

export function chainsWith({ chains = [] }: Holding, chain?: string): readonly string[] {
  return chain === undefined || chains.includes(chain) || chains.length >= MOST_CHAINS ? chains : [...chains, chain];
}

export function silenceBeginsAfter(seen: Date): string {
  return new Date(seen.getTime() + SILENCE_MILLISECONDS).toISOString();
}

export function isWindingUp({ windingUp }: Node, now: Date): boolean {
  return windingUp !== undefined && now.toISOString() < windingUp.until;
}

/** Whether a node's records of a grant that it was given are still taken. */
export function mayRecord({ lifecycleState, windingUp }: Node, grantId: string): boolean {
  return lifecycleState !== DELETED || (windingUp?.grantIds.includes(grantId) ?? false);
}

export function connectionOf(node: Node, now: Date): NonNullable<Node['connection']> {
  const { keyId, hasLeft, timeLastSeen = '' } = node;
  if (!keyId || (node.lifecycleState === DELETED && !isWindingUp(node, now))) return 'UNENROLLED';
  return !hasLeft && now.getTime() - Date.parse(timeLastSeen) < SILENCE_MILLISECONDS ? 'CONNECTED' : 'UNREACHABLE';
}
