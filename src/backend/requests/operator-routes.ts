import { OPCTL_SERVICE } from '../../model/api';
import { ACCESS_REQUEST, COMMENT, SECONDS } from '../../model/kinds/access-request';
import { quote } from '../../model/text';
import { checkEtag } from '../collections/records';
import { invalid } from '../http/errors';
import { bodyOf } from '../http/input';
import type { Call, Reply, Route } from '../http/route';
import { findOperator } from '../operators/tables';
import { converse, perform, requestReply } from './commands';
import { enlist, raiseRequest } from './raise';
import { findRequest, listRequests, readingRoutes } from './reading';
import { readSshKey, SSH_KEY } from './ssh-key';
import { settleStored } from './store';
import { participants, type StoredRequest } from './tables';

const BASE = `${OPCTL_SERVICE.basePath}${ACCESS_REQUEST.path}`;

interface Part {
  readonly request: StoredRequest;
  /** The caller's alias in it. The vendor's administrators may read requests in which they have none. */
  readonly alias?: string;
}

export async function loadPart(call: Call): Promise<Part> {
  const request = await findRequest(call);
  const part =
    request && (await participants.findOne(call.database, { accessRequestId: request.id, operatorId: call.caller.id }));
  const wording = 'a part in the request';
  if (!request) throw call.gate.missing({ permissions: [], wording });
  call.gate.admit(Boolean(part ?? call.caller.isVendorAdministrator), wording);
  return { request, alias: part?.id };
}

function list(call: Call): Promise<Reply> {
  const { caller, database, gate } = call;
  gate.admit(caller.type === 'operator', 'an operator');
  const own = database.selectFrom('request_operators').select('access_request_id').where('operator_id', '=', caller.id);
  return listRequests(call, caller.isVendorAdministrator ? {} : { narrow: (query) => query.where('id', 'in', own) });
}

export const EXTENSION_FIELDS = { durationSeconds: SECONDS, reason: COMMENT } as const;

async function extend(call: Call, request: StoredRequest, by: string): Promise<Reply> {
  const { durationSeconds: seconds, reason: comment } = bodyOf(call, EXTENSION_FIELDS);
  return requestReply(await perform(call, request, 'extend', { by, seconds, comment }));
}

export const CLOSURE_FIELDS = { closureComment: COMMENT } as const;

async function close(call: Call, request: StoredRequest, by: string): Promise<Reply> {
  const { closureComment: comment } = bodyOf(call, CLOSURE_FIELDS);
  return requestReply(await perform(call, request, 'close', { by, comment }));
}

export const SHARE_FIELDS = {
  operator: { type: 'string', mode: 'required', maxLength: 255, description: 'A name or an OCID.' },
  sshPublicKey: SSH_KEY,
  reason: COMMENT,
} as const;

async function share(call: Call, request: StoredRequest, by: string): Promise<Reply> {
  const input = bodyOf(call, SHARE_FIELDS);
  const operator = await findOperator(call.database, input.operator);
  if (!operator) throw invalid(['operator'], `there is no operator ${quote(input.operator)}`);
  // If the share is refused, the rollback restores the key of someone who has access already.
  const guest = await enlist(call, request.id, operator.id, readSshKey(input.sshPublicKey));
  return requestReply(await perform(call, request, 'share', { by, guest, comment: input.reason }));
}

function answer(call: Call, request: StoredRequest, alias: string): Promise<Reply> {
  return converse(call, request, { userId: alias, userName: 'Operator', userType: 'OPERATOR' });
}

const ACTIONS = [
  ['extend', 'ExtendAccessRequest', extend],
  ['close', 'CloseAccessRequest', close],
  ['share', 'AddSharedOperator', share],
  ['interactionRequest', 'InteractionRequest', answer],
] as const;

const WRITE = { method: 'POST', audience: 'operator', keepsTerms: true } as const;

export const requesterRoutes: Route[] = [
  { ...WRITE, path: BASE, operation: 'CreateAccessRequest', handle: raiseRequest },
  { method: 'GET', audience: 'operator', path: BASE, operation: 'ListAccessRequests', handle: list },
  ...readingRoutes(BASE, 'operator', async (call) => (await loadPart(call)).request),
  ...ACTIONS.map(([action, operation, handle]): Route => ({
    ...WRITE,
    path: `${BASE}/:id/action/${action}`,
    operation,
    async handle(call): Promise<Reply> {
      const { request, alias = '' } = await loadPart(call);
      if (handle === answer) call.gate.admit(alias !== '', 'a part in the request');
      else call.gate.admit(alias === request.life.petitions[0].operator, 'the operator who raised the request');
      checkEtag(call, request);
      return handle(call, await settleStored(call, request), alias);
    },
  })),
];
