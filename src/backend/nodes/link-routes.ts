import { LARGEST_UPLOAD_BYTES } from '../../model/audit/records';
import { formatAddress, parseAddress } from '../../model/network';
import { HEARTBEAT_SECONDS, LINK_PATHS, REPORT_FIELDS } from '../../model/nodes/link';
import { ingest } from '../audit/ingest';
import { conflict } from '../http/errors';
import { bodyOf, flagParameter } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { takeFindings } from '../validations/findings';
import { identifyByToken, redeemToken } from './enrolment';
import { hold, takeReport } from './holdings';
import { ordersFor } from './orders';
import { signalResource } from './signals';
import { announceNode } from './silence';
import { type Node, nodes, silenceBeginsAfter } from './tables';

/** No route here takes an id: a node can name nothing but itself. */
async function self({ database, caller, gate }: Call): Promise<Node> {
  const node = await nodes.getLive(database, caller.id);
  if (!node) throw gate.missing({ permissions: [], wording: 'a node' });
  gate.admit(true, 'a node');
  return node;
}

/** A node that listens on all its addresses is reached at the one that it calls from. */
function reachableAddress(listening: string, { incoming }: Call): string {
  const { host, port } = parseAddress(listening);
  return formatAddress({ host: ['0.0.0.0', '::'].includes(host) ? incoming.ip.replace(/^::ffff:/, '') : host, port });
}

async function report(call: Call): Promise<Reply> {
  const before = await self(call);
  const {
    turn,
    accounts,
    findings = [],
    isLeaving,
    hostKey,
    agentVersion,
    address: listening,
  } = bodyOf(call, REPORT_FIELDS);
  if (turn !== before.turn) throw conflict('The report is out of turn: it is late, or two agents share this identity.');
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

export const linkRoutes: Route[] = [
  {
    ...{ ...LINK, method: 'POST', path: LINK_PATHS.enrolment, operation: 'EnrolNode' },
    identify: identifyByToken,
    handle: async (call) => redeemToken(call, await self(call)),
  },
  {
    ...{ ...LINK, method: 'GET', path: LINK_PATHS.grants, operation: 'GetNodeGrants' },
    async hold(call, { signals, heartbeats }): Promise<void> {
      if (flagParameter(call, 'isResting')) heartbeats.note(call.caller.id);
      const wait = Math.min(Number(call.query.waitMilliseconds), HEARTBEAT_SECONDS * 1000);
      if (wait > 0) await signals.wait((await self(call)).resourceId, Number(call.query.after), wait);
    },
    handle: async (call) => ({ status: 200, body: await ordersFor(call, await self(call)) }),
  },
  { ...LINK, method: 'POST', path: LINK_PATHS.reports, operation: 'ReportNode', handle: report },
  {
    ...{ ...LINK, method: 'POST', path: LINK_PATHS.records, operation: 'PutNodeRecords' },
    largestBody: LARGEST_UPLOAD_BYTES,
    handle: async (call) => ({ status: 200, body: await ingest(call, await self(call)) }),
  },
];
