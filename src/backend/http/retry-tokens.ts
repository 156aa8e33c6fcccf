import { retryTokenPath } from '../../model/api';
import type { Database } from '../database/schema';
import { ApiError, invalid, notAuthorizedOrNotFound } from './errors';
import type { Call, Reply, Route } from './route';

const LIFETIME_MILLISECONDS = 24 * 3_600_000;

function invalidated(why: string): ApiError {
  return new ApiError(409, 'InvalidatedRetryToken', `This opc-retry-token ${why}.`);
}

/** Runs a request once per token and caller. The reply is stored in the transaction that makes the change. */
export async function oncePerToken(
  call: Call,
  token: string,
  requestDigest: string,
  run: () => Promise<Reply>,
): Promise<Reply> {
  if (!/^[\x21-\x7e]{1,64}$/.test(token))
    throw invalid(['opc-retry-token'], 'must be 1 to 64 visible ASCII characters');
  const { database, caller, now } = call;
  const oldest = new Date(now.getTime() - LIFETIME_MILLISECONDS).toISOString();
  await database.deleteFrom('retry_tokens').where('created_at', '<', oldest).execute();

  const earlier = await database
    .selectFrom('retry_tokens')
    .selectAll()
    .where('caller_id', '=', caller.id)
    .where('token', '=', token)
    .executeTakeFirst();
  if (earlier) {
    if (earlier.request_digest !== requestDigest) throw invalidated('was used for a different request');
    if (earlier.reply === null) throw invalidated('belongs to an object that has since been removed');
    return JSON.parse(earlier.reply) as Reply;
  }

  const reply = await run();
  if (reply.refusal || reply.isSecret) return reply;
  await database
    .insertInto('retry_tokens')
    .values({
      caller_id: caller.id,
      token,
      request_digest: requestDigest,
      object_id: reply.objectId ?? null,
      reply: JSON.stringify(reply),
      created_at: now.toISOString(),
    })
    .execute();
  return reply;
}

export async function invalidateRetryTokens(database: Database, objectId: string): Promise<void> {
  await database.updateTable('retry_tokens').set({ reply: null }).where('object_id', '=', objectId).execute();
}

/** Tells a caller whose answer was lost what their request made, without making it if it never arrived. */
export const retryTokenRoute: Route = {
  method: 'GET',
  path: retryTokenPath(':id'),
  operation: 'GetRetryToken',
  async handle({ database, caller, gate, params }): Promise<Reply> {
    const { object_id: objectId } =
      (await database
        .selectFrom('retry_tokens')
        .select('object_id')
        .where('caller_id', '=', caller.id)
        .where('token', '=', params.id ?? '')
        .executeTakeFirst()) ?? {};
    if (!objectId)
      throw notAuthorizedOrNotFound('no request of yours with this token is on record.', { isAbsent: true });
    gate.admit(true, 'a token of your own');
    return { status: 200, body: { objectId } };
  },
};
