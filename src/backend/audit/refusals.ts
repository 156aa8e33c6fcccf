import type { Run } from '../../model/audit/records';
import { isOcid } from '../../model/ocid';
import type { Moment } from '../http/services';
import { chainsWith, holdings, mayRecord, type Node } from '../nodes/tables';
import { remarkOnRefusal } from './remarks';
import { type Chain, chains } from './tables';

export async function noteRefusal(moment: Moment, chain: Chain, why: string): Promise<void> {
  if (!chain.refusal)
    await remarkOnRefusal(moment, await chains.save(moment.database, { ...chain, refusal: why }), why);
}

/** For a chain that has no row here, as after restoring an older backup: the node's holding keeps its name. */
export async function noteStrayRun(moment: Moment, node: Node, run: Run, why: string): Promise<void> {
  const [{ accessRequestId }, id] = [run, run.records[0]?.chain];
  if (id === undefined || typeof accessRequestId !== 'string' || !isOcid(accessRequestId)) return;
  const own = await holdings.find(moment.database, { nodeId: node.id, accessRequestId }, { includesRemoved: true });
  const holding = own.find((each) => each.chains?.includes(id)) ?? own[0];
  if (!holding || !mayRecord(node, holding.grantId)) return;
  await holdings.save(moment.database, { ...holding, chains: chainsWith(holding, id), hasStrayRecords: true });
  const opening = { operatorId: holding.grantId, nodeId: node.id, nodeName: node.name };
  if (!holding.hasStrayRecords) await remarkOnRefusal(moment, { id, accessRequestId, opening }, why);
}
