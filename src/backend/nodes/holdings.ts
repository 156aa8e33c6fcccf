import type { AccountReport, Grant } from '../../model/nodes/link';
import { withComment } from '../../model/requests/change';
import { DELETED } from '../database/table';
import type { Moment } from '../http/services';
import { addRemarks } from '../requests/remarks';
import { chainsWith, type Holding, holdings, type Node } from './tables';

const STATE_TEXTS = {
  PREPARING: 'is being prepared',
  READY: 'is ready',
  FAILED: 'could not be given',
  ENDING: 'could not be removed',
  DELETED: 'is gone',
} as const;

/** Saves a holding, tells its request's history what has changed, and lets the request end if it waited for that. */
async function change(moment: Moment, before: Holding, after: Holding, text?: string): Promise<void> {
  const { lifecycleState: state, problem, nodeName, grantId } = after;
  const isNews = state !== before.lifecycleState || problem !== before.problem;
  if (isNews || after.chains?.length !== before.chains?.length) await holdings.save(moment.database, after);
  if (!isNews) return;
  const news = withComment(`On ${nodeName}, the access of ${grantId} ${STATE_TEXTS[state]}`, problem);
  await addRemarks(moment, after.accessRequestId, [{ text: text ?? news }]);
}

function released(holding: Holding): Holding {
  return { ...holding, lifecycleState: DELETED, problem: undefined };
}

/** Believes a node about its own holdings, and about nothing else. What it does not list is gone. */
export async function takeReport(moment: Moment, node: Node, accounts: readonly AccountReport[]): Promise<void> {
  for (const holding of await holdings.find(moment.database, { nodeId: node.id })) {
    const report = accounts.find(({ grantId }) => grantId === holding.grantId);
    const reported = report && {
      ...holding,
      account: report.account,
      chains: chainsWith(holding, report.chain),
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
      ...{ id, grantId, accessRequestId, nodeId: node.id, nodeName: node.name },
      ...{ lifecycleState: 'PREPARING', createdAt: now.toISOString(), revision: 0 },
    });
  }
}

/** A removed node may never be heard from again, so its requests stop waiting and their history says so. */
export async function abandon(moment: Moment, node: Node): Promise<void> {
  for (const holding of await holdings.find(moment.database, { nodeId: node.id })) {
    const text = `The node ${node.name} was removed without confirming that the access of ${holding.grantId} is gone`;
    await change(moment, holding, { ...released(holding), isUnconfirmed: true }, text);
  }
}

/** Takes a removed node's word on an abandoned holding: which chains it has, or, without a report, that it is gone. */
export async function takeLateReport(moment: Moment, holding: Holding, report?: AccountReport): Promise<Holding> {
  const { database } = moment;
  if (!holding.isUnconfirmed) return holding;
  if (report) {
    const account = report.account ?? holding.account;
    return holdings.save(database, { ...holding, account, chains: chainsWith(holding, report.chain) });
  }
  const text = `The removed node ${holding.nodeName} has now confirmed that the access of ${holding.grantId} is gone`;
  await addRemarks(moment, holding.accessRequestId, [{ text }]);
  return holdings.save(database, { ...holding, isUnconfirmed: undefined });
}
