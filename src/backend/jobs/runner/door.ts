import { IDENTITY_SERVICE, LOGGING_SERVICE, OPCTL_SERVICE, retryTokenPath } from '../../../model/api';
import { BULK_READ_PATH } from '../../../model/bulk-read';
import { ACCESS_REQUEST } from '../../../model/kinds/access-request';
import { LOCATE_PATH } from '../../../model/locators';
import { BLOCKERS_PATH } from '../../../model/removals';
import { ROLLOUTS_PATH } from '../../../model/rollouts';
import { READ_ONLY_KINDS, WRITABLE_KINDS } from '../../../model/stacks/resource-kinds';
import { type Caller, findCaller, findUser } from '../../auth/callers';
import { endpoint } from '../../collections/operations';
import { createApp } from '../../http/app';
import { notAuthenticated } from '../../http/errors';
import type { Route } from '../../http/route';
import type { Moment, Services } from '../../http/services';
import { runningJob } from '../progress';

const READING = ['list', 'get'] as const;
const WRITING = ['create', 'update', 'delete', 'move'] as const;

/** What the provider calls. So a job cannot decide a request, start a job, or get a token, a secret or a session. */
const PROVIDER_CALLS = new Set([
  ...[
    ...[...WRITABLE_KINDS, ...READ_ONLY_KINDS].flatMap((kind) => READING.map((access) => endpoint({ kind }, access))),
    ...WRITABLE_KINDS.flatMap((kind) => WRITING.map((access) => endpoint({ kind }, access))),
  ].map(({ method, path }) => `${method} ${path}`),
  ...['history', 'auditLogReport'].map((part) => `GET ${endpoint({ kind: ACCESS_REQUEST }, 'get').path}/${part}`),
  `GET ${OPCTL_SERVICE.basePath}/logs/:id`,
  `GET ${retryTokenPath(':id')}`,
  `GET ${ROLLOUTS_PATH}`,
  `GET ${BULK_READ_PATH}`,
  `POST ${LOCATE_PATH}`,
  `POST ${BLOCKERS_PATH}`,
  ...[IDENTITY_SERVICE, LOGGING_SERVICE].map(({ basePath }) => `GET ${basePath}/workRequests/:id`),
]);

/** Read afresh for each call: the job has its user's rights as they are now, for as long as it and its key last. */
export async function callerOf(jobId: string, { database }: Moment): Promise<Caller> {
  const job = await runningJob(database, jobId);
  if (!job) throw notAuthenticated('The job has ended.');
  const user = await (job.keyId ? findCaller(database, job.keyId) : findUser(database, job.createdBy));
  if (!user) throw notAuthenticated('The user or the key that started the job is no longer active.');
  return { ...user, job: { id: job.id, name: job.displayName, stackId: job.stackId } };
}

/**
 * A job's credential is a Unix socket that only its sandbox holds: whatever arrives there is that job's call. Unlike a
 * key, it cannot be copied into an output or a state. Each call waits for `mayEnter`. Resolves to a function that
 * closes the door.
 */
export async function openDoor(
  services: Services,
  routes: readonly Route[],
  jobId: string,
  socket: string,
  mayEnter: () => Promise<void>,
): Promise<() => Promise<void>> {
  const offered = routes
    .filter(({ method, path, identify }) => !identify && PROVIDER_CALLS.has(`${method} ${path}`))
    .map((route): Route => ({ ...route, identify: (_, moment) => callerOf(jobId, moment) }));
  const app = createApp(offered, { ...services, log: (entry) => services.log({ ...entry, jobId }) });
  app.addHook('onRequest', mayEnter);
  await app.listen({ path: socket });
  return () => app.close();
}
