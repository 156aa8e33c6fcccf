import type { AccountReport, Grant } from '../../model/nodes/link';
import { type Note, withComment } from '../../model/requests/change';
import { DELETED } from '../database/table';
import type { Moment } from '../http/services';
import { settleStored, store } from '../requests/store';
import { accessRequests } from '../requests/tables';
import { loadWorld } from '../requests/world';
import { type Holding, holdings, type Node } from './tables';

/** A node that claims more at once does not get to fill the database in one write; its next reports bring the rest. */
const MOST_VISITS_AT_ONCE = 100;

type Remark = Omit<Note, 'state'>;

const STATE_TEXTS = {
  PREPARING: 'is being prepared',
  READY: 'is ready',
  FAILED: 'could not be given',
  ENDING: 'could not be removed',
  DELETED: 'is gone',
} as const;

function visits(before: Holding, after: Holding): Remark[] {
  const { grantId: by, nodeName, nodeId } = after;
  const repeat = (count: number, text: string, event: Note['event']): Remark[] =>
    Array.from({ length: count }, () => ({ text, event, by, details: { operatorId: by, nodeName, nodeId } }));
  return [
    ...repeat(after.logins - before.logins, `Logged in on ${nodeName}`, 'OperatorLogin'),
    ...repeat(after.logouts - before.logouts, `Logged out of ${nodeName}`, 'OperatorLogout'),
  ];
}

/** Saves a holding, tells its request's history what has changed, and lets the request end if it waited for that. */
async function change(moment: Moment, before: Holding, after: Holding, text?: string): Promise<void> {
  const { lifecycleState: state, problem, nodeName, grantId } = after;
  const isNews = state !== before.lifecycleState || problem !== before.problem;
  const news = { text: text ?? withComment(`On ${nodeName}, the access of ${grantId} ${STATE_TEXTS[state]}`, problem) };
  const remarks = !isNews
    ? visits(before, after)
    : state === 'READY'
      ? [news, ...visits(before, after)]
      : [...visits(before, after), news];
  if (remarks.length === 0) return;
  await holdings.save(moment.database, after);
  const request = await accessRequests.get(moment.database, after.accessRequestId);
  if (!request) return;
  const notes = remarks.map((remark) => ({ ...remark, state: request.lifecycleState }));
  await settleStored(
    moment,
    await store(moment, request, await loadWorld(moment, request), { life: request.life, notes }),
  );
}

function released(holding: Holding): Holding {
  return { ...holding, lifecycleState: DELETED, problem: undefined, logouts: holding.logins };
}

/** Believes a node about its own holdings, and about nothing else. What it does not list is gone. */
export async function takeReport(moment: Moment, node: Node, accounts: readonly AccountReport[]): Promise<void> {
  for (const holding of await holdings.find(moment.database, { nodeId: node.id })) {
    const report = accounts.find(({ grantId }) => grantId === holding.grantId);
    const count = (name: 'logins' | 'logouts'): number =>
      Math.min(Math.max(report?.[name] ?? 0, holding[name]), holding[name] + MOST_VISITS_AT_ONCE);
    const counts = { logins: count('logins'), logouts: Math.min(count('logouts'), count('logins')) };
    const reported = report && {
      ...holding,
      ...counts,
      account: report.account,
      problem: report.problem,
      lifecycleState: report.state,
    };
    await change(moment, holding, reported ?? released(holding));
  }
}

/** Notes the grants that a node is about to be told it may start. */
export async function hold({ database, now }: Moment, node: Node, grants: readonly Grant[]): Promise<void> {
  for (const { id: grantId, accessRequestId } of grants) {
    const id = `${node.id}/${grantId}`;
    if (await holdings.getLive(database, id)) continue;
    await holdings.save(database, {
      ...{ id, grantId, accessRequestId, nodeId: node.id, nodeName: node.name, logins: 0, logouts: 0 },
      ...{ lifecycleState: 'PREPARING', createdAt: now.toISOString(), revision: 0 },
    });
  }
}

/** A removed node can confirm nothing more, so its requests stop waiting and their history says so. */
export async function abandon(moment: Moment, node: Node): Promise<void> {
  for (const holding of await holdings.find(moment.database, { nodeId: node.id })) {
    const text = `The node ${node.name} was removed without confirming that the access of ${holding.grantId} is gone`;
    await change(moment, holding, released(holding), text);
  }
}
