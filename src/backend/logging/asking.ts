import { codeOf } from '../../model/errors';
import { type Fields, isValues } from '../../model/fields';
import { parseFilter, parseQuery } from '../../model/search/parse';
import { QueryError, type Stage } from '../../model/search/syntax';
import { type Lane, OutOfTime } from '../database/long-reads';
import { invalid, limitExceeded } from '../http/errors';
import type { Call, Reply, Route } from '../http/route';
import { latestEntryId } from './entries';
import { outOfRange, type Source, type SqlRow, type Statement } from './query/statement';
import { readableLogs } from './scopes';

const POSTGRES_OUT_OF_RANGE = '22003';

export const QUERY_FIELDS = {
  searchQuery: { type: 'string', mode: 'optional', description: 'Default: every entry that the caller may read.' },
  filter: { type: 'string', mode: 'optional', description: 'Our addition: a condition that comes before the query.' },
} as const satisfies Fields;

/** What searching and following have in common: the query, and the entries that it may see. */
export async function readQuestion(
  call: Call,
  { searchQuery = '', filter = '' }: { readonly searchQuery?: string; readonly filter?: string },
): Promise<{ source: Source; stages: Stage[] }> {
  const { scopes, stages } = parseQuery(searchQuery);
  const filters = parseFilter(filter);
  const { database, now, tenancyId } = call;
  // First, or a log that is made in between would have entries within the bound and not be among the logs.
  const upTo = await latestEntryId(database);
  return {
    source: { database, now, tenancyId, upTo, logs: await readableLogs(call, scopes) },
    stages: [...filters, ...stages],
  };
}

/** Turns a fault in a query into a refusal that names the field which holds it. */
export async function namingFaults(call: Call, handle: Route['handle']): Promise<Reply> {
  try {
    return await handle(call);
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    throw invalid(
      [isValues(call.body) && call.body.filter === error.at.text ? 'filter' : 'searchQuery'],
      error.message,
    );
  }
}

export async function rowsOf(lane: Lane, { database }: Source, { query }: Statement): Promise<SqlRow[]> {
  try {
    return await lane.read(database, query);
  } catch (error) {
    if (codeOf(error) === POSTGRES_OUT_OF_RANGE) throw outOfRange();
    if (!(error instanceof OutOfTime)) throw error;
    const advice = 'Shorten the time range, or filter by data.accessRequestId or data.systemOcid.';
    throw limitExceeded(`The search was stopped after ${lane.milliseconds / 1000} s. ${advice}`);
  }
}
