import { OPCTL_SERVICE } from '../../model/api';
import { invalid, notAuthorizedOrNotFound } from '../http/errors';
import { pageReply, readPaging } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';
import { readState, versionsOf } from './history';

export function ordinal(name: string, text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw invalid([name], 'must be a whole number');
  return Number(text);
}

/** For lists whose page tokens are numbers. */
export function numberedPaging(call: Call): { limit: number; page?: number } {
  const { limit, page } = call.query;
  const paging = readPaging({ ...call, query: limit === undefined ? {} : { limit } }, OPCTL_SERVICE);
  return { limit: paging.limit, page: page ? ordinal('page', page) : undefined };
}

/** The history of a shared state or of a stack's. `ownerOf` authorizes the call. */
export function historyRoutes(
  path: string,
  subject: string,
  ownerOf: (call: Call) => Promise<{ id: string }>,
): Route[] {
  async function list(call: Call): Promise<Reply> {
    const { id } = await ownerOf(call);
    const { limit, page } = numberedPaging(call);
    const found = await versionsOf(call.database, id, { upTo: page, limit: limit + 1 });
    return pageReply(OPCTL_SERVICE, { items: found.slice(0, limit), next: found[limit]?.version.toString() });
  }

  async function get(call: Call): Promise<Reply> {
    const { id } = await ownerOf(call);
    const { version = '' } = call.params;
    const upTo = version === 'latest' ? undefined : ordinal('version', version);
    const [found] = await versionsOf(call.database, id, { upTo, limit: 1 });
    if (!found || found.version !== (upTo ?? found.version))
      throw notAuthorizedOrNotFound(upTo === undefined ? 'the state is empty.' : `the state has no version ${upTo}.`);
    const content = await readState(call.database, id, found.version);
    return { status: 200, body: { ...found, tfStateBase64Encoded: content?.toString('base64') } };
  }

  return [
    { method: 'GET', path, operation: `List${subject}Versions`, handle: list },
    { method: 'GET', path: `${path}/:version`, operation: `Get${subject}Version`, handle: get },
  ];
}
