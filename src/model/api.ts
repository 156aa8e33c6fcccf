import type { Path } from './errors';

/** The body of every error response. `path` is our addition: the field of the request that is at fault. */
export interface ErrorBody {
  readonly code: string;
  readonly message: string;
  readonly path?: Path;
}

/**
 * Set on a 404 when the caller could have read the object if it existed. Oracle's 404 alone cannot tell a deleted
 * object from a lost permission, and Terraform must forget only the first.
 */
export const ABSENT_HEADER = 'opctl-absent';

export const LARGEST_REQUEST_BODY = 1024 * 1024;
export const LARGEST_PAGE = 1000;

/** How one of the services behind the endpoint spells things. */
export interface Service {
  readonly basePath: string;
  /** Whether a list comes as `{ items }` or as a bare array. */
  readonly wrapsLists: boolean;
  /** Its values of `sortBy`. */
  readonly sortKeys: { readonly time: string; readonly name: string };
  /** Whether a write answers with a work request instead of the object. */
  readonly usesWorkRequests?: true;
}

const SORT_KEYS = { time: 'timeCreated', name: 'displayName' };

export const ACCESS_SERVICE: Service = { basePath: '/20200630', wrapsLists: true, sortKeys: SORT_KEYS };
export const RESOURCE_MANAGER: Service = {
  basePath: '/20180917',
  wrapsLists: false,
  sortKeys: { time: 'TIMECREATED', name: 'DISPLAYNAME' },
};
export const OPCTL_SERVICE: Service = { basePath: '/opctl/v1', wrapsLists: true, sortKeys: SORT_KEYS };
export const IDENTITY_SERVICE: Service = {
  basePath: '/20160918',
  wrapsLists: false,
  sortKeys: { time: 'TIMECREATED', name: 'NAME' },
};
export const LOGGING_SERVICE: Service = {
  basePath: '/20200531',
  wrapsLists: false,
  sortKeys: SORT_KEYS,
  usesWorkRequests: true,
};
export const LOG_SEARCH_SERVICE: Pick<Service, 'basePath'> = { basePath: '/20190909' };
export const AUDIT_SERVICE: Service = { basePath: '/20190901', wrapsLists: false, sortKeys: SORT_KEYS };
export const NOTIFICATION_SERVICE: Service = {
  basePath: '/20181201',
  wrapsLists: false,
  // Every topic that is listed is ACTIVE, so the order of names is an order of states too.
  sortKeys: { time: 'TIMECREATED', name: 'LIFECYCLESTATE' },
};
export const EVENTS_SERVICE: Service = {
  basePath: '/20181201',
  wrapsLists: false,
  sortKeys: { time: 'TIME_CREATED', name: 'DISPLAY_NAME' },
};

export function retryTokenPath(token: string): string {
  return `${OPCTL_SERVICE.basePath}/retryTokens/${token}`;
}
