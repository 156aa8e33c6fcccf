import type { Finding } from '../../model/nodes/link';
import type { Database } from '../database/schema';
import type { Moment } from '../http/services';
import type { Node } from '../nodes/tables';
import { stageOf, type Validation, validations } from './tables';

function isAwaited(validation: Validation, { id }: Node, subject: Finding['subject']): boolean {
  const tested = validation.nodes.find((node) => node.id === id);
  const isKnown = validation.findings.some((each) => each.nodeId === id && each.subject === subject);
  if (!tested || isKnown || !validation.runningOn) return false;
  // A node can be done with the commands before the worker has seen the approval.
  return subject === 'SYSLOG' ? stageOf(validation) === 'SYSLOG' : tested.isReached && 'accessRequestId' in validation;
}

/** The validations that wait for a node to try the syslog server. */
export async function syslogTestsFor(database: Database, node: Node): Promise<string[]> {
  const running = await validations.find(database, { runningOn: node.resourceId });
  return running.filter((validation) => isAwaited(validation, node, 'SYSLOG')).map(({ id }) => id);
}

/** Keeps a node's first answer to what it was asked, and nothing else. */
export async function takeFindings({ database }: Moment, node: Node, findings: readonly Finding[]): Promise<void> {
  for (const { validationId, subject, checks } of findings) {
    const validation = await validations.get(database, validationId);
    if (!validation || !isAwaited(validation, node, subject)) continue;
    const finding = { nodeId: node.id, subject, checks };
    await validations.save(database, { ...validation, findings: [...validation.findings, finding] });
  }
}
