import { LINKS_PATH, type SignInLink } from '../../model/console/sign-in';
import { ApiError } from '../http/errors';
import type { Call, Reply, Route } from '../http/route';
import type { Moment } from '../http/services';
import { digestOf, draftPass, type Holder, ownerOf } from './passes';

const LINK_MINUTES = 10;

async function createLink(call: Call): Promise<Reply> {
  const { caller, keyId, gate, database } = call;
  gate.admit(caller.type !== 'node', 'a user or an operator');
  const holder = { owner_id: caller.id, key_id: keyId };
  const { secret: token, row } = await draftPass(call, 'console_links', holder, LINK_MINUTES * 60);
  await database.insertInto('console_links').values(row).execute();
  const body: SignInLink = { token, timeExpires: row.expires_at };
  return { status: 200, body, headers: { 'cache-control': 'no-store' }, isSecret: true };
}

/** Whom a link signs in. Within a write, `spend` uses it up. */
export async function holderOfLink(moment: Moment, token: string, { spend = false } = {}): Promise<Holder> {
  const { database } = moment;
  const id = digestOf(token);
  const link = await database.selectFrom('console_links').selectAll().where('id', '=', id).executeTakeFirst();
  if (!link || !(await ownerOf(moment, link))) {
    const message = `This link has been used, or is over ${LINK_MINUTES} minutes old. "opctl console" prints another.`;
    throw new ApiError(401, 'NotAuthenticated', message, { isToOperator: true });
  }
  if (spend) await database.deleteFrom('console_links').where('id', '=', id).execute();
  return link;
}

export const linkRoute: Route = {
  method: 'POST',
  path: LINKS_PATH,
  operation: 'CreateConsoleLink',
  audience: 'anyone',
  keepsTerms: true,
  handle: createLink,
};
