import { OPCTL_SERVICE } from '../../model/api';
import { API_KEY } from '../../model/kinds';
import { OPERATOR } from '../../model/kinds/operator';
import { newOcid } from '../../model/ocid';
import { quote } from '../../model/text';
import { endpoint } from '../collections/operations';
import { readFilters } from '../collections/read-routes';
import { checkEtag, etagOf, present } from '../collections/records';
import { applyChanges } from '../collections/write-routes';
import { DELETED, newObject } from '../database/table';
import { conflict, notAuthorizedOrNotFound } from '../http/errors';
import { bodyOf } from '../http/input';
import { pageOfTable, pageReply, readPaging } from '../http/paging';
import { invalidateRetryTokens } from '../http/retry-tokens';
import type { Call, Reply, Route } from '../http/route';
import { checkRoomForKey, identifyKey } from '../identity/api-keys';
import { apiKeys } from '../identity/tables';
import { participants } from '../requests/tables';
import { findOperator, type Operator, operators } from './tables';

const ITEM = endpoint({ kind: OPERATOR }, 'get').path;

function reply(operator: Operator): Reply {
  const body = present(OPERATOR, { ...operator });
  return { status: 200, body, headers: { etag: etagOf(operator) }, objectId: operator.id };
}

function vendorOf({ keyId }: Call): string {
  return keyId.slice(0, keyId.indexOf('/'));
}

async function load(call: Call): Promise<Operator> {
  const { id = '' } = call.params;
  const operator = await findOperator(call.database, id);
  if (!operator) throw notAuthorizedOrNotFound(`there is no operator ${quote(id)}.`, { isAbsent: true });
  checkEtag(call, operator);
  return operator;
}

/** Call after a write: a refusal rolls it back. */
async function checkAnAdministratorRemains({ database }: Call): Promise<void> {
  for (const { id, isAdministrator } of await operators.find(database, {})) {
    if (isAdministrator && (await apiKeys.findOne(database, { userId: id }))) return;
  }
  throw conflict("This would leave none of the vendor's administrators with an API key, and lock everyone out.");
}

async function list(call: Call): Promise<Reply> {
  const slice = { ...readPaging(call, OPCTL_SERVICE), where: readFilters(call, OPERATOR), includesRemoved: false };
  const { items, next } = await pageOfTable(call, operators, slice);
  return pageReply(OPCTL_SERVICE, { items: items.map((operator) => reply(operator).body), next });
}

async function create(call: Call): Promise<Reply> {
  const input = bodyOf(call, OPERATOR.fields);
  if (await operators.findOne(call.database, { name: input.name }))
    throw conflict(`The operator ${quote(input.name)} already exists.`, ['name']);
  return reply(
    await operators.save(call.database, {
      ...input,
      ...newObject(call.now),
      id: newOcid('user'),
      compartmentId: vendorOf(call),
    }),
  );
}

async function update(call: Call): Promise<Reply> {
  const operator = await operators.save(call.database, applyChanges(OPERATOR, await load(call), call.body));
  await checkAnAdministratorRemains(call);
  return reply(operator);
}

async function remove(call: Call): Promise<Reply> {
  const { id } = await operators.save(call.database, { ...(await load(call)), lifecycleState: DELETED });
  await invalidateRetryTokens(call.database, id);
  await checkAnAdministratorRemains(call);
  return { status: 204 };
}

async function listKeys(call: Call): Promise<Reply> {
  const keys = await apiKeys.find(call.database, { userId: (await load(call)).id });
  return pageReply(OPCTL_SERVICE, { items: keys.map((key) => present(API_KEY, { ...key })) });
}

async function addKey(call: Call): Promise<Reply> {
  const { id: userId } = await load(call);
  const { key: keyValue } = bodyOf(call, { key: API_KEY.fields.keyValue });
  const key = {
    ...identifyKey(vendorOf(call), userId, keyValue),
    ...{ userId, keyValue, compartmentId: vendorOf(call), createdBy: call.caller.id },
    ...newObject(call.now),
  };
  await checkRoomForKey(call.database, key);
  return { status: 200, body: present(API_KEY, { ...(await apiKeys.save(call.database, key)) }), objectId: key.id };
}

async function removeKey(call: Call): Promise<Reply> {
  const { fingerprint = '' } = call.params;
  const key = await apiKeys.findOne(call.database, { userId: (await load(call)).id, fingerprint });
  if (!key) throw notAuthorizedOrNotFound(`the operator has no key ${quote(fingerprint)}.`, { isAbsent: true });
  await apiKeys.save(call.database, { ...key, lifecycleState: DELETED });
  await invalidateRetryTokens(call.database, key.id);
  await checkAnAdministratorRemains(call);
  return { status: 204 };
}

/** Finds removed operators too: the question usually comes long after the visit. */
async function resolveAlias({ database, params: { id = '' } }: Call): Promise<Reply> {
  const participant = await participants.get(database, id);
  const operator = participant && (await operators.get(database, participant.operatorId));
  if (!operator) throw notAuthorizedOrNotFound(`no request has had the operator id ${quote(id)}.`, { isAbsent: true });
  const { accessRequestId, sshPublicKey } = participant;
  const keyGivenBy = (await operators.get(database, participant.keyGivenBy))?.name;
  return { status: 200, body: { ...present(OPERATOR, { ...operator }), accessRequestId, sshPublicKey, keyGivenBy } };
}

const ADMINISTRATION: Route[] = [
  { ...endpoint({ kind: OPERATOR }, 'list'), handle: list },
  { ...endpoint({ kind: OPERATOR }, 'get'), handle: async (call) => reply(await load(call)) },
  { ...endpoint({ kind: OPERATOR }, 'create'), handle: create },
  { ...endpoint({ kind: OPERATOR }, 'update'), handle: update },
  { ...endpoint({ kind: OPERATOR }, 'delete'), handle: remove },
  { method: 'GET', path: `${ITEM}/apiKeys`, operation: 'ListOperatorKeys', handle: listKeys },
  { method: 'POST', path: `${ITEM}/apiKeys`, operation: 'UploadOperatorKey', handle: addKey },
  { method: 'DELETE', path: `${ITEM}/apiKeys/:fingerprint`, operation: 'DeleteOperatorKey', handle: removeKey },
  {
    method: 'GET',
    path: `${OPCTL_SERVICE.basePath}/operatorAliases/:id`,
    operation: 'ResolveOperator',
    handle: resolveAlias,
  },
];

export const operatorRoutes: Route[] = [
  ...ADMINISTRATION.map((route): Route => ({
    ...route,
    audience: 'operator',
    handle(call): Promise<Reply> {
      call.gate.admit(call.caller.isVendorAdministrator === true, "one of the vendor's administrators");
      return route.handle(call);
    },
  })),
  {
    method: 'GET',
    path: `${OPCTL_SERVICE.basePath}/caller`,
    operation: 'GetCaller',
    audience: 'anyone',
    async handle({ gate, caller: { type, id, name } }): Promise<Reply> {
      gate.admit(true, 'a signature');
      return { status: 200, body: { type, id, name } };
    },
  },
];
