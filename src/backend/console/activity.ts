import { sql } from 'kysely';
import { showBytes, showCommand } from '../../model/audit/bytes';
import type { AuditRecord } from '../../model/audit/records';
import type { Activity, ActivityLine } from '../../model/console/views';
import { type Chain, chains } from '../audit/tables';
import type { Database } from '../database/schema';
import { invalid } from '../http/errors';
import { bodyOf } from '../http/input';
import type { Call, Reply } from '../http/route';
import { loadForUser } from '../requests/approver-routes';

const KINDS = ['login', 'logout', 'command', 'privileged', 'transfer', 'gap', 'seal'];
const MOST_LINES = 300;
/** One command can have megabytes of arguments. */
const LARGEST_RECORD = 16 * 1024;

type Words = Pick<ActivityLine, 'text' | 'detail' | 'isAlarming'>;

function refused(refusal?: string): Partial<Words> {
  return refusal === undefined ? {} : { detail: `Refused: ${refusal}`, isAlarming: true };
}

function wordsFor(record: AuditRecord): Words | undefined {
  switch (record.kind) {
    case 'login':
      return { text: 'Logged in' };
    case 'logout':
      return { text: record.serial === undefined ? 'Connection cut off' : 'Logged out' };
    case 'command': {
      // A search through PATH, in which nothing ran.
      if (record.error === 'ENOENT') return undefined;
      if (record.error)
        return { text: showBytes(record.file), detail: `Did not start: ${record.error}`, isAlarming: true };
      // An operator chooses even the first argument, so the file that the kernel ran is named too.
      const detail = `${showBytes(record.file)} as ${record.effectiveUser} in ${showBytes(record.folder)}`;
      return { text: showCommand(record.arguments), detail };
    }
    case 'privileged':
      return {
        text: showCommand(record.arguments),
        detail: `in ${showBytes(record.folder)}`,
        ...refused(record.refusal),
      };
    case 'transfer': {
      const way = record.direction ? ` ${record.direction === 'in' ? 'to' : 'from'} the node` : '';
      return { text: showCommand(record.paths), detail: `by ${record.protocol}${way}`, ...refused(record.refusal) };
    }
    case 'gap':
      return { text: 'Records may be missing here', detail: record.why, isAlarming: true };
    case 'seal':
      return { text: 'Recording ended', detail: record.why };
    default:
      return undefined;
  }
}

/** The newest of what a chain has gained since a position. */
async function linesOf(database: Database, chain: Chain, after: number): Promise<Omit<Activity, 'cursor'>> {
  const { id, head, opening, createdAt } = chain;
  const record = sql<string | null>`case when octet_length(record) <= ${sql.lit(LARGEST_RECORD)} then record end`;
  const rows = await database
    .selectFrom('audit_records')
    .select(['position', 'kind', record.as('record')])
    .where('chain_id', '=', id)
    .where('position', '>', after)
    .where('position', '<=', head.position)
    .where('kind', 'in', KINDS)
    .orderBy('position', 'desc')
    .limit(MOST_LINES + 1)
    .execute();
  const read = rows
    .slice(0, MOST_LINES)
    .map((row) => ({ ...row, record: JSON.parse(row.record ?? 'null') as AuditRecord | null }));
  let time = read.findLast((row) => row.record)?.record?.time ?? createdAt;
  const lines = read.reverse().flatMap(({ position, kind, record }) => {
    time = record?.time ?? time;
    const words = record
      ? wordsFor(record)
      : { text: 'Too long to show here; the report has it whole', isAlarming: true };
    const { nodeName, operatorId } = opening;
    return words ? [{ key: `${id}-${position}`, time, nodeName, operatorId, kind, ...words }] : [];
  });
  return { lines, hasSkipped: rows.length > MOST_LINES };
}

function readCursor(cursor = ''): Map<string, number> {
  const parts = cursor.split(' ').filter(Boolean);
  if (!parts.every((part) => /^[0-9a-f]{32}:\d{1,9}$/.test(part))) throw invalid(['after'], 'is not a cursor');
  return new Map(parts.map((part) => [part.slice(0, 32), Number(part.slice(33))]));
}

export const ACTIVITY_FIELDS = {
  after: { type: 'string', mode: 'optional', description: 'The last `cursor`.' },
} as const;

/** Read from the records themselves, so that it needs no log and shows nothing that the report does not. */
export async function followActivity(call: Call): Promise<Reply> {
  const { id: accessRequestId } = await loadForUser(call, 'OPERATOR_CONTROL_ACCESSREQUEST_READ');
  const { after } = bodyOf(call, ACTIVITY_FIELDS);
  const [seen, all] = [readCursor(after), await chains.find(call.database, { accessRequestId })];
  const news = [];
  for (const chain of all) {
    const position = seen.get(chain.id) ?? 0;
    if (position < chain.head.position) news.push(await linesOf(call.database, chain, position));
  }
  const lines = news.flatMap((each) => each.lines).sort((one, other) => Date.parse(one.time) - Date.parse(other.time));
  const body: Activity = {
    lines: lines.slice(-MOST_LINES),
    cursor: all.map(({ id, head }) => `${id}:${head.position}`).join(' '),
    hasSkipped: lines.length > MOST_LINES || news.some(({ hasSkipped }) => hasSkipped),
  };
  return { status: 200, body };
}
