import { createPublicKey, type KeyObject } from 'node:crypto';
import { emptyHead, hashOf, type Head, headAfter, isSignedBy, sequenceProblem } from '../../model/audit/chain';
import { type AuditRecord, MOST_RECORDS_IN_UPLOAD, type Receipt, type Run } from '../../model/audit/records';
import { shapeProblem } from '../../model/audit/shape';
import { isValues } from '../../model/fields';
import { insertRows } from '../database/bulk';
import type { Database, RecordRow } from '../database/schema';
import { DELETED, newRecord } from '../database/table';
import { invalid } from '../http/errors';
import type { Call } from '../http/route';
import { apiKeys } from '../identity/tables';
import { publish } from '../logging/entries';
import { holdings, mayRecord, type Node } from '../nodes/tables';
import { accessRequests } from '../requests/tables';
import { noteRefusal, noteStrayRun } from './refusals';
import { remarkOn } from './remarks';
import { keepingEnds } from './retention';
import { type Chain, chains } from './tables';

export const RECORD_COLUMNS = ['chain_id', 'position', 'kind', 'record', 'signature', 'key_id'] as const;

class Refused extends Error {}

const isText = (value: unknown, form: RegExp): boolean => typeof value === 'string' && form.test(value);

function readRuns(body: unknown): Run[] {
  const runs: unknown = isValues(body) ? body.runs : undefined;
  if (!Array.isArray(runs)) throw invalid(['runs'], 'must be a list');
  let total = 0;
  for (const [index, run] of runs.entries()) {
    const { records, signature } = isValues(run) ? run : ({} as Record<string, unknown>);
    if (
      !Array.isArray(records) ||
      !isText(records[0]?.chain, /^[0-9a-f]{32}$/) ||
      !isText(signature, /^[\w+/=]{1,2000}$/)
    )
      throw invalid(['runs', index], 'needs the records of a chain, and a signature');
    total += records.length;
  }
  if (total > MOST_RECORDS_IN_UPLOAD) throw invalid(['runs'], `may hold ${MOST_RECORDS_IN_UPLOAD} records`);
  return runs as Run[];
}

/** A node may write only about grants that it was given, for as long as it takes it to get through. */
async function open({ database, now }: Call, node: Node, record: AuditRecord): Promise<Chain> {
  if (record.kind !== 'open') throw new Refused(`the records before ${record.position} are unknown here`);
  const holding = record.nodeId === node.id && (await holdings.get(database, `${node.id}/${record.operatorId}`));
  const request = holding && (await accessRequests.get(database, holding.accessRequestId));
  if (!request || request.id !== record.accessRequestId) throw new Refused('this node was not given that grant');
  const { id: accessRequestId, resourceId, resourceName, life } = request;
  return {
    ...{ id: record.chain, accessRequestId, resourceId, resourceName, controlId: life.petitions[0].control?.id },
    ...{ opening: record, head: emptyHead(record.chain), gaps: 0, keptUntil: keepingEnds(now.getTime()) },
    formerControlId: life.petitions[0].formerControl?.id,
    ...newRecord(now),
  };
}

async function checkRepeat(database: Database, chain: Chain, last: AuditRecord): Promise<void> {
  const stored = await database
    .selectFrom('audit_records')
    .select('record')
    .where('chain_id', '=', chain.id)
    .where('position', '=', last.position)
    .executeTakeFirst();
  if (hashOf(stored?.record ?? '') !== headAfter(last).hash)
    throw new Refused(`another record ${last.position} is stored already`);
}

function rowsOf(from: Head, records: readonly AuditRecord[]): { rows: RecordRow[]; head: Head } {
  let head = from;
  const rows = records.map((record) => {
    const problem = sequenceProblem(head, record);
    if (problem) throw new Refused(`record ${head.position + 1}: ${problem}`);
    const text = JSON.stringify(record);
    head = headAfter(record, text);
    return { chain_id: head.chain, position: head.position, kind: record.kind, record: text };
  });
  return { rows, head };
}

/** Checks all of a run before it writes any. */
async function storeRun(
  call: Call,
  node: Node,
  key: KeyObject,
  { records, signature }: Run,
  known?: Chain,
): Promise<void> {
  const { database, keyId } = call;
  for (const [index, record] of records.entries()) {
    const problem = shapeProblem(record);
    if (problem) throw new Refused(`the record at index ${index} of the run: ${problem}`);
  }
  const [first, last] = [records[0], records.at(-1)] as [AuditRecord, AuditRecord];
  if (known?.lifecycleState === DELETED) throw new Refused('the time for which the chain is kept is over');
  const before = known ?? (await open(call, node, first));
  const fresh = records.filter(({ position }) => position > before.head.position);
  if (fresh.length === 0) return checkRepeat(database, before, last);
  if (!mayRecord(node, before.opening.operatorId)) throw new Refused('this node has been removed');
  const { rows, head } = rowsOf(before.head, fresh);
  if (!isSignedBy(head, signature, key)) throw new Refused(`record ${head.position}: the signature is not this node's`);

  Object.assign(rows.at(-1) ?? {}, { signature, key_id: keyId });
  await insertRows(database, 'audit_records', RECORD_COLUMNS, rows);
  const gaps = before.gaps + fresh.filter(({ kind }) => kind === 'gap').length;
  const chain = await chains.save(database, { ...before, head, gaps });
  await publish(call, chain, fresh);
  await remarkOn(call, chain, fresh);
}

/** Stores each record once, however often it is sent. One chain that is refused does not hold up the others. */
export async function ingest(call: Call, node: Node): Promise<Receipt> {
  const key = createPublicKey((await apiKeys.get(call.database, call.keyId))?.keyValue ?? '');
  const refused: Receipt['refused'][number][] = [];
  for (const run of readRuns(call.body)) {
    const id = run.records[0]?.chain ?? '';
    const known = await chains.get(call.database, id);
    const isOwn = known?.opening.nodeId === node.id;
    try {
      if (known && !isOwn) throw new Refused('the chain belongs to another node');
      await storeRun(call, node, key, run, known);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      refused.push({ chain: id, why: error.message });
      if (isOwn && mayRecord(node, known.opening.operatorId)) await noteRefusal(call, known, error.message);
      else if (!known) await noteStrayRun(call, node, run, error.message);
    }
  }
  return { refused };
}
