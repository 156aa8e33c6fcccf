import { createHash } from 'node:crypto';
import { mergeCages } from '../../model/actions/cage';
import type { Grant, Orders, SyslogServer } from '../../model/nodes/link';
import { withComment } from '../../model/requests/change';
import type { FixedAction, RequestContent } from '../../model/requests/content';
import { accessAt, formatTime, recordsKeystrokes } from '../../model/requests/request';
import { scheduleOf } from '../assignments/tables';
import { controls } from '../controls/tables';
import type { Moment } from '../http/services';
import { presentRequest } from '../requests/present';
import { accessRequests, participants, type StoredRequest } from '../requests/tables';
import { inEitherEstate, isNodeHeld } from '../rollouts/holds';
import { syslogTestsFor } from '../validations/findings';
import { revisionOf } from './signals';
import { holdings, type Node, nodes } from './tables';

/** Later grants wait. A node's report must stay within the limits of a request, or it would lose all of them. */
const MOST_GRANTS = 200;
const OPEN_ON_RESOURCE = 'resource_id = $1 and due_at is not null order by created_at, id';

/** The actions of a request that reach a node, as they were defined when they were asked for. */
export function actionsOn({ layer }: Node, { content }: StoredRequest): FixedAction[] {
  return (JSON.parse(content) as RequestContent).actions.filter(({ cages }) => cages[layer]);
}

function accountName(operatorAlias: string): string {
  return `opctl-${createHash('sha256').update(operatorAlias).digest('hex').slice(0, 12)}`;
}

/** It does if any control that the request has been decided under asks for it. */
async function recordsOutput(database: Moment['database'], { life }: StoredRequest): Promise<boolean> {
  if (life.petitions.some(({ formerControl }) => formerControl?.recordsOutput)) return true;
  for (const id of new Set(life.petitions.flatMap(({ control }) => control?.id ?? [])))
    if (await inEitherEstate(database, async (estate) => (await controls.get(estate, id))?.isOutputRecorded))
      return true;
  return false;
}

/** The permanent assignment forwards during a window too. */
export async function syslogServerOf(
  database: Moment['database'],
  resourceId: string,
): Promise<SyslogServer | undefined> {
  const { assignment } = (await scheduleOf(database, resourceId)).find(({ window }) => !window) ?? {};
  if (!assignment?.isLogForwarded && !assignment?.isHypervisorLogForwarded) return undefined;
  return {
    host: assignment.remoteSyslogServerAddress ?? '',
    port: assignment.remoteSyslogServerPort ?? 0,
    ca: assignment.remoteSyslogServerCACert,
    framing: assignment.remoteSyslogFraming ?? 'OCTET_COUNTING',
    takesAuditLogs: assignment.isLogForwarded,
    takesHypervisorLogs: assignment.isHypervisorLogForwarded,
  };
}

async function grantsOf({ database, now }: Moment, node: Node, request: StoredRequest): Promise<Grant[]> {
  const [actions, access] = [actionsOn(node, request), accessAt(request.life, now.getTime())];
  if (actions.length === 0 || access.length === 0) return [];
  const siblings = node.layer === 'cps' ? await nodes.find(database, { resourceId: node.resourceId }) : [];
  const reached = siblings.filter((other) => other.id !== node.id && actionsOn(other, request).length > 0);
  const { systemMessage, opctlAdditionalMessage } = presentRequest(request);
  const isFull = actions.some(({ level }) => level === 'full');
  const common = {
    accessRequestId: request.id,
    requestName: request.requestId,
    validationId: request.validationId,
    actions: actions.map(({ name }) => name),
    cage: isFull ? undefined : mergeCages(actions.flatMap(({ cages }) => cages[node.layer] ?? [])),
    containerDatabases: request.containerDatabases,
    messages: [systemMessage ?? [], opctlAdditionalMessage ?? []].flat(),
    jumps: reached.flatMap(({ address }) => address ?? []),
    recordsKeystrokes: recordsKeystrokes(request.life),
    recordsOutput: await recordsOutput(database, request),
  };
  const grants: Grant[] = [];
  for (const { operator: id, until } of access) {
    const { sshPublicKey = '' } = (await participants.get(database, id)) ?? {};
    const times = { until: formatTime(until), remainingMilliseconds: until - now.getTime() };
    grants.push({ ...common, ...times, id, account: accountName(id), sshPublicKey });
  }
  return grants;
}

export async function ordersFor(moment: Moment, node: Node): Promise<Orders> {
  const { database } = moment;
  // Read first: a change that comes while the rest is read must leave the node with an older revision.
  const revision = await revisionOf(database, node.resourceId);
  const open = await accessRequests.readWhere(database, OPEN_ON_RESOURCE, [node.resourceId.toLowerCase()]);
  const live: Grant[] = [];
  const isHeld = open.length > 0 && (await isNodeHeld(database, node.id));
  for (const request of isHeld ? [] : open) live.push(...(await grantsOf(moment, node, request)));
  const held = await holdings.find(database, { nodeId: node.id });
  const heldIds = new Set(held.map(({ grantId }) => grantId));
  let room = MOST_GRANTS - held.length;
  const grants = live.filter(({ id }) => heldIds.has(id) || room-- > 0);
  const endings: Record<string, string> = {};
  for (const { grantId, accessRequestId } of held) {
    if (grants.some(({ id }) => id === grantId)) continue;
    const { why = 'Expired', comment } = (await accessRequests.get(database, accessRequestId))?.life.ending ?? {};
    endings[grantId] = withComment(why, comment);
  }
  const syslog = await inEitherEstate(database, (estate) => syslogServerOf(estate, node.resourceId));
  return {
    revision,
    turn: node.turn,
    grants,
    endings,
    syslog,
    syslogTests: syslog && (await syslogTestsFor(database, node)),
    mayRest: grants.length + held.length === 0 && node.silentAt !== undefined && node.address !== undefined,
  };
}
