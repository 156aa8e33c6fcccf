import { setTimeout as sleep } from 'node:timers/promises';
import { LARGEST_PAGE } from '../model/api';
import { UserError } from '../model/errors';
import { SEARCH_PATH, type SearchResult, TAIL_PATH, type TailPage } from '../model/search/results';
import { type Client, ServiceError } from './client';

const POLL_MILLISECONDS = 200;

export interface LogQuery {
  readonly searchQuery?: string;
  /** A condition that comes before the query. */
  readonly filter?: string;
}

export interface SearchPage {
  readonly results: readonly SearchResult[];
  readonly hasMore: boolean;
}

/** The first `most` results, page by page. */
export async function* searchLogs(
  client: Client,
  body: LogQuery & { readonly timeStart: string; readonly timeEnd: string },
  most = Infinity,
): AsyncGenerator<SearchPage> {
  let page: string | undefined;
  let left = most;
  do {
    const query = { limit: String(Math.min(left, LARGEST_PAGE)), page };
    const answer = await client.request<SearchPage>({ method: 'POST', path: SEARCH_PATH, query, body });
    page = answer.headers['opc-next-page']?.toString();
    left -= answer.body.results.length;
    yield { results: answer.body.results, hasMore: page !== undefined };
  } while (page && left > 0);
}

function isOutage(error: unknown): error is UserError {
  return error instanceof ServiceError ? error.status >= 500 : error instanceof UserError;
}

/** The `last` entries, then each as it arrives. Once it has started it outlasts outages, and says so once for each. */
export async function* followLogs(
  client: Client,
  query: LogQuery,
  { last, onOutage }: { readonly last: number; onOutage(error: UserError): void },
): AsyncGenerator<readonly SearchResult[]> {
  const ask = async (more: object): Promise<TailPage> =>
    (await client.request<TailPage>({ method: 'POST', path: TAIL_PATH, body: { ...query, ...more } })).body;
  let page = await ask({ last });
  for (let isDown = false; ;) {
    yield page.results;
    if (!page.hasMore) await sleep(POLL_MILLISECONDS);
    try {
      page = await ask({ after: page.cursor });
      isDown = false;
    } catch (error) {
      if (!isOutage(error)) throw error;
      if (!isDown) onOutage(error);
      [page, isDown] = [{ ...page, results: [], hasMore: false }, true];
    }
  }
}
