import { LARGEST_UPLOAD_BYTES } from '../../model/audit/records';
import { formatAddress, parseAddress } from '../../model/network';
import { HEARTBEAT_SECONDS, LAST_REPORT_FIELDS, LINK_PATHS, REPORT_FIELDS } from '../../model/nodes/link';
import { ingest } from '../audit/ingest';
import { DELETED } from '../database/table';
import { conflict } from '../http/errors';
import { bodyOf, flagParameter } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { takeFindings } from '../validations/findings';
import { identifyByToken, redeemToken } from './enrolment';
import { hold, takeReport } from './holdings';
import { ordersFor } from './orders';
import { signalResource } from './signals';
import { announceNode } from './silence';
import { isWindingUp, type Node, nodes, silenceBeginsAfter } from './tables';
import { lastOrders, takeLastReport, withRemovedNodes } from './winding-up';

/** No route here takes an id: a node can name nothing but itself. */
async function self({ database, caller, gate, now }: Call): Promise<Node> {
  const node = await nodes.get(database, caller.id);
  if (!node || (node.lifecycleState === DELETED && !isWindingUp(node, now)))
    throw gate.missing({ permissions: [], wording: 'a node' });
  gate.admit(true, 'a node');
  return node;
}

/** A node that listens on all its addresses is reached at the one that it calls from. */
function reachableAddress(listening: string, { incoming }: Call): string {
  const { host, port } = parseAddress(listening);
  return formatAddress({ host: ['0.0.0.0', '::'].includes(host) ? incoming.ip.replace(/^::ffff:/, '') : host, port });
}

function requireTurn(node: Node, turn: number): void {
  if (turn !== node.turn) throw conflict('The report is out of turn: it is late, or two agents share this identity.');
}

async function reportAfterRemoval(call: Call, node: Node): Promise<Reply> {
  const { turn, accounts, isLeaving } = bodyOf(call, LAST_REPORT_FIELDS);
  requireTurn(node, turn);
  return { status: 200, body: lastOrders(await takeLastReport(call, { ...node, hasLeft: isLeaving }, accounts)) };
}

async function report(call: Call): Promise<Reply> {
  const before = await self(call);
  if (before.windingUp) return reportAfterRemoval(call, before);
  const {
    turn,
    accounts,
    findings = [],
    isLeaving,
    hostKey,
    agentVersion,
    address: listening,
  } = bodyOf(call, REPORT_FIELDS);
  requireTurn(before, turn);
  const address = reachableAddress(listening, call);
  const seen = { address, hostKey, agentVersion, timeLastSeen: call.now.toISOString(), turn: turn + 1 };
  const silentAt = isLeaving ? undefined : silenceBeginsAfter(call.now);
  const node = await nodes.save(call.database, { ...before, ...seen, hasLeft: isLeaving, silentAt, isSilent: false });
  if (before.isSilent) await announceNode(call, node, 'NodeReturned');
  if (address !== before.address) await signalResource(call.database, node.resourceId);
  await takeReport(call, node, accounts);
  await takeFindings(call, node, findings);
  const orders = await ordersFor(call, node);
  if (isLeaving) return { status: 200, body: { ...orders, grants: [] } };
  await hold(call, node, orders.grants);
  return { status: 200, body: orders };
}

const LINK = { audience: 'node', keepsTerms: true } as const;
const SIGNED_LINK = { ...LINK, signers: withRemovedNodes } as const;

export const linkRoutes: Route[] = [
  {
    ...{ ...LINK, method: 'POST', path: LINK_PATHS.enrolment, operation: 'EnrolNode' },
    identify: identifyByToken,
    handle: async (call) => redeemToken(call, await self(call)),
  },
  {
    ...{ ...SIGNED_LINK, method: 'GET', path: LINK_PATHS.grants, operation: 'GetNodeGrants' },
    async hold(call, { signals, heartbeats }): Promise<void> {
      if (flagParameter(call, 'isResting')) heartbeats.note(call.caller.id);
      const wait = Math.min(Number(call.query.waitMilliseconds), HEARTBEAT_SECONDS * 1000);
      if (!(wait > 0)) return;
      const { id, resourceId, windingUp } = await self(call);
      // Nothing is ever signalled under a node's own id, so a removed node hears no news of its resource.
      await signals.wait(windingUp ? id : resourceId, Number(call.query.after), wait);
    },
    async handle(call): Promise<Reply> {
      const node = await self(call);
      return { status: 200, body: node.windingUp ? lastOrders(node) : await ordersFor(call, node) };
    },
  },
  { ...SIGNED_LINK, method: 'POST', path: LINK_PATHS.reports, operation: 'ReportNode', handle: report },
  {
    ...{ ...SIGNED_LINK, method: 'POST', path: LINK_PATHS.records, operation: 'PutNodeRecords' },
    largestBody: LARGEST_UPLOAD_BYTES,
    handle: async (call) => ({ status: 200, body: await ingest(call, await self(call)) }),
  },
];
