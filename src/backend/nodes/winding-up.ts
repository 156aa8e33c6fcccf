import { readPublicKey } from '../../model/keys';
import { type AccountReport, type Orders, WINDING_UP_DAYS } from '../../model/nodes/link';
import { chains } from '../audit/tables';
import type { Signers } from '../auth/signers';
import type { Database } from '../database/schema';
import { DELETED } from '../database/table';
import type { Moment } from '../http/services';
import { apiKeys } from '../identity/tables';
import { takeLateReport } from './holdings';
import { syslogServerOf } from './orders';
import { type Holding, holdings, isWindingUp, type Node, nodes } from './tables';

/** How long a node that owes nothing more is still heard: its spool may hold a chain that it could never report. */
const LAST_CALL_MILLISECONDS = 60_000;

/** Whether the node has yet to confirm that a grant is gone, or to deliver records of it that could be accepted. */
async function isUnfinished(database: Database, holding: Holding): Promise<boolean> {
  const { accessRequestId, nodeId, grantId } = holding;
  if (holding.lifecycleState !== DELETED || holding.isUnconfirmed) return true;
  if (holding.hasStrayRecords) return false;
  const all = await chains.find(database, { accessRequestId }, { includesRemoved: true });
  const own = all.filter(({ opening }) => opening.nodeId === nodeId && opening.operatorId === grantId);
  const isMissing = (id: string): boolean => !own.some((chain) => chain.id === id);
  if (own.length === 0 || holding.chains?.some(isMissing)) return true;
  return own.some(({ head, refusal, lifecycleState }) => !head.isSealed && !refusal && lifecycleState !== DELETED);
}

async function unfinishedGrantIds(database: Database, held: readonly Holding[]): Promise<string[]> {
  const grantIds: string[] = [];
  for (const holding of held) if (await isUnfinished(database, holding)) grantIds.push(holding.grantId);
  return grantIds;
}

/** Lets a node that is being removed finish the visits it has begun. A node with none, or with no key, is cut off. */
export async function beginWindingUp({ database, now }: Moment, node: Node): Promise<void> {
  if (!node.keyId) return;
  const held = await holdings.find(database, { nodeId: node.id }, { includesRemoved: true });
  const grantIds = await unfinishedGrantIds(database, held);
  if (grantIds.length === 0) return;
  const until = new Date(now.getTime() + WINDING_UP_DAYS * 86_400_000).toISOString();
  const syslog = await syslogServerOf(database, node.resourceId);
  await nodes.save(database, { ...node, windingUp: { grantIds, until, syslog } });
}

/**
 * Adds the last keys of nodes that are winding up. Those keys count as deleted everywhere else, so a route is closed
 * to a removed node unless it asks for these signers.
 */
export function withRemovedNodes(usual: Signers, { database, now }: Pick<Moment, 'database' | 'now'>): Signers {
  async function find(keyId: string): Promise<{ node: Node; pem: string } | undefined> {
    const key = await apiKeys.get(database, keyId);
    const node = key && (await nodes.get(database, key.userId));
    return key && node?.keyId === keyId && isWindingUp(node, now) ? { node, pem: key.keyValue } : undefined;
  }
  return {
    async key(keyId) {
      const live = await usual.key(keyId);
      const removed = live ? undefined : await find(keyId);
      return removed ? readPublicKey(removed.pem) : live;
    },
    async caller(keyId) {
      const live = await usual.caller(keyId);
      const removed = live ? undefined : await find(keyId);
      return removed ? { type: 'node', id: removed.node.id, name: removed.node.name, groups: [] } : live;
    },
  };
}

/** These never change, so a removed node learns nothing more about its resource. */
export function lastOrders({ turn, windingUp }: Node): Orders {
  const endings = (windingUp?.grantIds ?? []).map((id) => [id, 'This node has been removed'] as const);
  return {
    revision: 0,
    turn,
    grants: [],
    endings: Object.fromEntries(endings),
    syslog: windingUp?.syslog,
    isRemoved: true,
  };
}

/** Takes a removed node's word on the visits that it had, and on nothing else. */
export async function takeLastReport(moment: Moment, node: Node, accounts: readonly AccountReport[]): Promise<Node> {
  const { database, now } = moment;
  if (!node.windingUp) return node;
  const held: Holding[] = [];
  for (const grantId of node.windingUp.grantIds) {
    const holding = await holdings.get(database, `${node.id}/${grantId}`);
    const report = accounts.find((account) => account.grantId === grantId);
    if (holding) held.push(await takeLateReport(moment, holding, report));
  }
  const lastCall = new Date(now.getTime() + LAST_CALL_MILLISECONDS).toISOString();
  const isDone = (await unfinishedGrantIds(database, held)).length === 0;
  const until = isDone && lastCall < node.windingUp.until ? lastCall : node.windingUp.until;
  return nodes.save(database, {
    ...node,
    turn: node.turn + 1,
    timeLastSeen: now.toISOString(),
    windingUp: { ...node.windingUp, until },
  });
}
