import { RESOURCE_MANAGER } from '../../model/api';
import { newOcid } from '../../model/ocid';
import { loadFor } from '../collections/records';
import { newRecord, type Stored, Table } from '../database/table';
import { requiredParameter } from '../http/input';
import { pageOfTable, pageReply, readPaging } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';
import { type Job, jobs } from '../jobs/tables';
import { stackCollection } from './collection';
import { stacks } from './tables';

/** Oracle's clients follow a move and a drift check as work requests. That of a drift check has the id of its job. */
interface Work extends Stored {
  readonly compartmentId: string;
  readonly basePath: string;
  readonly operationType: 'CHANGE_STACK_COMPARTMENT' | 'DRIFT_DETECTION';
  readonly stackId: string;
}

const STATUSES: Record<string, string> = { CANCELING: 'IN_PROGRESS', CANCELED: 'FAILED' };

const { basePath } = RESOURCE_MANAGER;
const works = new Table<Work>('work_requests', 'operationType');

/** For the stack in the call's URL. */
export async function acceptWork(call: Call, operationType: Work['operationType'], jobId?: string): Promise<Reply> {
  const stackId = call.params.id ?? '';
  const { compartmentId = '' } = (await stacks.get(call.database, stackId)) ?? {};
  const id = jobId ?? newOcid('ormworkrequest');
  await works.save(call.database, { id, stackId, compartmentId, basePath, operationType, ...newRecord(call.now) });
  return { status: 202, headers: { 'opc-work-request-id': id } };
}

async function present(call: Call, { id, stackId, compartmentId, operationType, createdAt }: Work): Promise<object> {
  const done = { lifecycleState: 'SUCCEEDED', timeStarted: createdAt, timeFinished: createdAt };
  const { lifecycleState = '', timeStarted, timeFinished } = (await jobs.get(call.database, id)) ?? done;
  return {
    ...{ id, compartmentId, operationType, timeAccepted: createdAt, timeStarted, timeFinished },
    status: STATUSES[lifecycleState] ?? lifecycleState,
    percentComplete: timeFinished ? 100 : 0,
    resources: [{ entityType: 'stack', actionType: timeFinished ? 'UPDATED' : 'IN_PROGRESS', identifier: stackId }],
  };
}

async function load(call: Call): Promise<Work> {
  const work = await works.get(call.database, call.params.id ?? '');
  if (work?.basePath !== basePath) throw call.gate.missing(stackCollection.need('get'));
  await loadFor(call, stackCollection, 'get', work.stackId);
  return work;
}

async function list(call: Call): Promise<Reply> {
  const compartmentId = requiredParameter(call, 'compartmentId');
  call.gate.require(stackCollection.need('list'), { compartmentId });
  const slice = { ...readPaging(call, RESOURCE_MANAGER), where: { compartmentId }, includesRemoved: false };
  const keep = (work: Work): boolean =>
    work.basePath === basePath && work.stackId === (call.query.resourceId ?? work.stackId);
  const { items, next } = await pageOfTable(call, works, slice, keep);
  return pageReply(RESOURCE_MANAGER, { items: await Promise.all(items.map((work) => present(call, work))), next });
}

async function errors(call: Call): Promise<Reply> {
  const job: Partial<Job> = (await jobs.get(call.database, (await load(call)).id)) ?? {};
  return { status: 200, body: job.failureDetails ? [{ ...job.failureDetails, timestamp: job.timeFinished }] : [] };
}

const path = `${basePath}/workRequests`;

export const workRoutes: Route[] = [
  { method: 'GET', path, operation: 'ListWorkRequests', handle: list },
  {
    ...{ method: 'GET', path: `${path}/:id`, operation: 'GetWorkRequest' },
    handle: async (call) => ({ status: 200, body: await present(call, await load(call)) }),
  },
  { method: 'GET', path: `${path}/:id/errors`, operation: 'ListWorkRequestErrors', handle: errors },
];
