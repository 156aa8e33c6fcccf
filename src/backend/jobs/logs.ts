import { RESOURCE_MANAGER } from '../../model/api';
import { LOG_LEVELS, type LogEntry } from '../../model/stacks/job';
import type { Database } from '../database/schema';
import { choiceParameter, readTimeParameter } from '../http/input';
import { pageReply } from '../http/paging';
import type { Call, Reply } from '../http/route';
import { streamReply } from '../http/streams';
import { numberedPaging } from '../states/history-routes';
import type { LogRow } from './tables';

const ROWS_AT_ONCE = 500;

export type LogLine = Omit<LogRow, 'job_id' | 'position'>;

/** Only for use within a write, where no other can take the same positions. */
export async function appendLog(database: Database, jobId: string, lines: readonly LogLine[]): Promise<void> {
  const last = await database
    .selectFrom('job_logs')
    .select('position')
    .where('job_id', '=', jobId)
    .orderBy('position', 'desc')
    .limit(1)
    .executeTakeFirst();
  const rows = lines.map((line, index) => ({ ...line, job_id: jobId, position: (last?.position ?? -1) + 1 + index }));
  for (let start = 0; start < rows.length; start += ROWS_AT_ONCE)
    await database
      .insertInto('job_logs')
      .values(rows.slice(start, start + ROWS_AT_ONCE))
      .execute();
}

/** A page token is the position of a line, from 0, so a client follows a job by asking for the next that it lacks. */
export async function logPage(call: Call, jobId: string): Promise<Reply> {
  const { limit, page } = numberedPaging(call);
  const isDescending = choiceParameter(call, 'sortOrder', ['ASC', 'DESC']) === 'DESC';
  const level = choiceParameter(call, 'levelGreaterThanOrEqualTo', LOG_LEVELS);
  let query = call.database.selectFrom('job_logs').selectAll().where('job_id', '=', jobId);
  if (page !== undefined) query = query.where('position', isDescending ? '<=' : '>=', page);
  if (level) query = query.where('level', 'in', LOG_LEVELS.slice(LOG_LEVELS.indexOf(level)));
  for (const [name, operator] of [
    ['timestampGreaterThanOrEqualTo', '>='],
    ['timestampLessThanOrEqualTo', '<='],
  ] as const) {
    const time = call.query[name];
    if (time) query = query.where('created_at', operator, new Date(readTimeParameter(name, time)).toISOString());
  }
  const rows = await query
    .orderBy('position', isDescending ? 'desc' : 'asc')
    .limit(limit + 1)
    .execute();
  const items = rows.slice(0, limit).map(({ level, created_at: timestamp, message }): LogEntry => ({
    type: 'TERRAFORM_CONSOLE',
    level,
    timestamp,
    message,
  }));
  return pageReply(RESOURCE_MANAGER, { items, next: rows[limit]?.position.toString() });
}

async function* linesOf(database: Database, jobId: string): AsyncGenerator<string> {
  const all = database.selectFrom('job_logs').selectAll().where('job_id', '=', jobId).orderBy('position');
  for (let start = 0; ; start += ROWS_AT_ONCE) {
    const rows = await all.where('position', '>=', start).limit(ROWS_AT_ONCE).execute();
    yield rows.map((row) => `${row.created_at} [${row.level}] ${row.message}\n`).join('');
    if (rows.length < ROWS_AT_ONCE) return;
  }
}

export async function logText({ database }: Call, jobId: string): Promise<Reply> {
  return streamReply('text/plain; charset=utf-8', linesOf(database, jobId));
}
