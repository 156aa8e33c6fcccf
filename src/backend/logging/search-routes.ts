import { SEARCH_PATH, TAIL_PATH } from '../../model/search/results';
import type { Route } from '../http/route';
import { namingFaults } from './asking';
import { search } from './search';
import { tail } from './tail';

// One operation, so that a policy about searching holds for following too.
const SEARCH = { method: 'POST', onlyReads: true, operation: 'SearchLogs' } as const;

export const searchRoutes: Route[] = [
  { ...SEARCH, path: SEARCH_PATH, handle: (call) => namingFaults(call, search) },
  { ...SEARCH, path: TAIL_PATH, handle: (call) => namingFaults(call, tail) },
];
