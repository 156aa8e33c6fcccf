import { IDENTITY_SERVICE, LOGGING_SERVICE, type Service } from '../../model/api';
import type { Kind } from '../../model/kinds/kind';
import { newOcid } from '../../model/ocid';
import type { Need } from '../auth/gate';
import { type Stored, Table } from '../database/table';
import { requiredParameter } from '../http/input';
import { pageOfTable, pageReply, readPaging } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';

/** Oracle's clients expect some writes to run in the background. Ours are done at once, so each is born finished. */
interface WorkRequest extends Stored {
  readonly compartmentId: string;
  readonly basePath: string;
  readonly operationType: string;
  readonly resources: readonly { entityType: string; actionType: string; identifier: string }[];
}

const ACTION_TYPES = { create: 'CREATED', update: 'UPDATED', move: 'UPDATED', delete: 'DELETED' };

const workRequests = new Table<WorkRequest>('work_requests', 'operationType');

export async function recordWork(
  call: Call,
  kind: Kind,
  write: keyof typeof ACTION_TYPES,
  record: Stored,
): Promise<Reply> {
  const { id } = await workRequests.save(call.database, {
    id: newOcid('workrequest'),
    compartmentId: record.compartmentId ?? call.tenancyId,
    basePath: kind.service.basePath,
    lifecycleState: 'SUCCEEDED',
    operationType: `${write}_${kind.name}`.toUpperCase(),
    resources: [{ entityType: kind.name.replaceAll('_', ''), actionType: ACTION_TYPES[write], identifier: record.id }],
    createdAt: call.now.toISOString(),
    revision: 0,
  });
  return { status: 202, headers: { 'opc-work-request-id': id }, objectId: record.id };
}

function present({
  id,
  compartmentId,
  operationType,
  resources,
  lifecycleState: status,
  createdAt,
}: WorkRequest): object {
  const times = { timeAccepted: createdAt, timeStarted: createdAt, timeFinished: createdAt };
  return { id, compartmentId, operationType, resources, status, percentComplete: 100, ...times };
}

function routesOf(service: Service, need: Need): Route[] {
  const path = `${service.basePath}/workRequests`;
  async function get(call: Call): Promise<Reply> {
    const work = await workRequests.get(call.database, call.params.id ?? '');
    if (work?.basePath !== service.basePath) throw call.gate.missing(need);
    call.gate.require(need, work);
    return { status: 200, body: present(work) };
  }
  async function list(call: Call): Promise<Reply> {
    const compartmentId = requiredParameter(call, 'compartmentId');
    call.gate.require(need, { compartmentId });
    const { id, status = 'SUCCEEDED' } = call.query;
    const paging = readPaging(call, { sortKeys: { time: 'timeAccepted', name: 'operationType' } });
    const where = { compartmentId, lifecycleState: status, ...(id && { id }) };
    const isOurs = (work: WorkRequest): boolean => work.basePath === service.basePath;
    const { items, next } = await pageOfTable(call, workRequests, { ...paging, where, includesRemoved: false }, isOurs);
    return pageReply(service, { items: items.map(present), next });
  }
  return [
    { method: 'GET', path: `${path}/:id`, operation: 'GetWorkRequest', handle: get },
    { method: 'GET', path, operation: 'ListWorkRequests', handle: list },
  ];
}

export const workRequestRoutes: Route[] = [
  ...routesOf(IDENTITY_SERVICE, { permissions: ['COMPARTMENT_INSPECT'] }),
  ...routesOf(LOGGING_SERVICE, { permissions: ['LOG_GROUP_INSPECT'] }),
];
