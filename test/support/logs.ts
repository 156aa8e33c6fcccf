import { chainOf } from './audit';
import { enrolled } from './nodes';
import { governed, raise } from './requests';

export const ALL_TIME = { timeStart: new Date(0), timeEnd: new Date('2200-01-01') };

/** A visit under a control with a log, in a compartment of its own, and the chain that its node has yet to send. */
export async function loggedVisit(admin, vendor, { parent = admin.tenancy, log: details = {} } = {}) {
  const compartment = await admin.compartment({ compartmentId: parent });
  const { control, resource, assignment } = await governed(admin, { isFullyPreApproved: true });
  const group = await admin.logGroup({ compartmentId: compartment.id });
  const log = details && (await admin.log(group, control, details));
  const [node, request] = [await enrolled(admin, resource), await raise(vendor, resource)];
  const [grant] = (await node.report()).grants;
  const scope = `search "${compartment.id}"`;
  return {
    compartment,
    control,
    resource,
    assignment,
    group,
    log,
    node,
    request,
    grant,
    scope,
    chain: chainOf(node, grant),
  };
}

/** One call of Oracle's client. */
export async function searchPage(caller, searchQuery, { limit, page, ...details } = {}) {
  const searchLogsDetails = { ...ALL_TIME, searchQuery, ...details };
  const { searchResponse, opcNextPage } = await caller.search.searchLogs({ searchLogsDetails, limit, page });
  return { ...searchResponse, rows: searchResponse.results.map(({ data }) => data), next: opcNextPage ?? undefined };
}

export async function search(caller, query, options) {
  const { rows, next } = await searchPage(caller, query, options);
  return next ? [...rows, ...(await search(caller, query, { ...options, page: next }))] : rows;
}

export const commandsIn = (rows) => rows.flatMap(({ logContent }) => logContent.data.command ?? []);
