import { LOG_SEARCH_SERVICE, OPCTL_SERVICE } from '../api';
import type { Values } from '../fields';

export const SEARCH_PATH = `${LOG_SEARCH_SERVICE.basePath}/search`;
export const TAIL_PATH = `${OPCTL_SERVICE.basePath}/logTail`;

/** One row: a whole entry, `{ datetime, logContent }`, or what the query made of it. */
export interface SearchResult {
  readonly data: Values;
}

export interface TailPage {
  /** In the order of their arrival. */
  readonly results: readonly SearchResult[];
  /** To be sent as `after` in the next call. */
  readonly cursor: string;
  /** Whether that call should be made at once. */
  readonly hasMore: boolean;
}

/** The kinds of record that become entries. */
export const ENTRY_KINDS = ['open', 'login', 'logout', 'command', 'privileged', 'transfer', 'input', 'gap', 'seal'];
