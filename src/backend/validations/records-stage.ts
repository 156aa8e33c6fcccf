import type { AuditRecord } from '../../model/audit/records';
import { countOf } from '../../model/text';
import { TEST_COMMAND_MARK } from '../../model/validation';
import { type Chain, chains } from '../audit/tables';
import type { Database } from '../database/schema';
import { reachedNodes } from './node-stages';
import { failed, namesOf, passed, type Stage, waitingFor } from './stage';

/** Far more than the test commands make. */
const MOST_RECORDS_READ = 1000;

async function recordsOf(database: Database, own: readonly Chain[]): Promise<AuditRecord[]> {
  const rows = await database
    .selectFrom('audit_records')
    .select('record')
    .where(
      'chain_id',
      'in',
      own.map(({ id }) => id),
    )
    .limit(MOST_RECORDS_READ)
    .execute();
  return rows.map(({ record }) => JSON.parse(record) as AuditRecord);
}

function flawOf(records: readonly AuditRecord[]): string | undefined {
  const gap = records.find((record) => record.kind === 'gap');
  if (gap) return `may be incomplete: ${gap.why}`;
  if (!records.some((record) => record.kind === 'command' && record.arguments.at(-1) === TEST_COMMAND_MARK))
    return 'lack the test commands';
  const missing = ['login', 'logout'].find((wanted) => !records.some(({ kind }) => kind === wanted));
  return missing && `lack the ${missing}`;
}

export const recordsStage: Stage = {
  patienceSeconds: 60,
  async judge({ database }, validation) {
    const all = await chains.find(database, { accessRequestId: validation.accessRequestId ?? '' });
    const refused = all.find(({ refusal }) => refusal);
    if (refused) return failed(`Records from ${refused.opening.nodeName} were refused: ${refused.refusal}`);
    const reached = reachedNodes(validation).map((node) => ({
      ...node,
      own: all.filter(({ opening }) => opening.nodeId === node.id),
    }));
    const late = reached.filter(({ own }) => own.length === 0 || own.some(({ head }) => !head.isSealed));
    if (late.length > 0) return waitingFor(`the sealed records of ${namesOf(late)}`);
    for (const { name, own } of reached) {
      const flaw = flawOf(await recordsOf(database, own));
      if (flaw) return failed(`The records of ${name} ${flaw}`);
    }
    const total = countOf(
      all.reduce((sum, { head }) => sum + head.position, 0),
      'record',
    );
    return passed(`${total} arrived from ${namesOf(reached)}, signed and sealed, with the login and the test commands`);
  },
};
