import { once } from 'node:events';
import { Client } from '../../client/client';
import { type Download, download, saveDownload } from '../../client/download';
import { loadProfile } from '../../client/profile';
import { RequestClient } from '../../client/requests';
import { codeOf, UserError } from '../../model/errors';
import { type Recording, REPORT_STATUS_HEADER, visitPath } from '../../model/evidence/api';
import type { AccessRequest } from '../../model/kinds/access-request';
import { type CommonOptions, print, table } from '../output';

export interface OutFlags extends CommonOptions {
  readonly out?: string;
}

export async function findVisit(
  options: CommonOptions,
  nameOrId: string,
): Promise<{ client: Client; request: AccessRequest; id: string; oraclePath: string }> {
  const requests = await RequestClient.forCaller(new Client(loadProfile(options)));
  if (requests.side !== 'user')
    throw new UserError("operators cannot read what was recorded; choose a user's profile with --profile");
  const request = await requests.get(nameOrId);
  return { client: requests.client, request, id: String(request.id), oraclePath: `${requests.path}/${request.id}` };
}

async function toStandardOutput({ chunks, cancel }: Download): Promise<void> {
  let failure: unknown;
  process.stdout.on('error', (error) => (cancel(), (failure = error)));
  try {
    for await (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
  } catch (error) {
    failure ??= error;
  }
  // A reader such as `head` may leave early.
  if (failure && codeOf(failure) !== 'EPIPE') throw failure;
}

async function deliver(options: OutFlags, answer: Download, details?: object): Promise<void> {
  const { out: file } = options;
  if (file === undefined) return toStandardOutput(answer);
  print(options, { ...details, file, bytes: await saveDownload(file, answer) }, `Wrote ${file}`);
}

export async function report(options: OutFlags, nameOrId: string): Promise<void> {
  const { client, request, id, oraclePath } = await findVisit(options, nameOrId);
  const wanted =
    options.format === 'json' && options.out === undefined
      ? { path: `${oraclePath}/auditLogReport`, query: { enableProcessTree: '1' }, ending: /"}\n$/ }
      : { path: visitPath(id, 'report'), ending: /<\/html>\n$/ };
  const answer = await download(client.profile, wanted);
  const auditReportStatus = answer.headers[REPORT_STATUS_HEADER];
  // The page that says so must not replace one that was saved in time.
  if (auditReportStatus === 'EXPIRED') {
    answer.cancel();
    throw new UserError(`the report of ${request.requestId} has expired: records are kept for a year after the end`);
  }
  await deliver(options, answer, { auditReportStatus });
}

export async function recordings(options: CommonOptions, nameOrId: string): Promise<void> {
  const { client, id } = await findVisit(options, nameOrId);
  const found = await client.list<Recording>(visitPath(id, 'recordings'), {});
  const rows = found.map((each) => [each.id, each.nodeName, each.timeStarted, each.isTerminal ? 'yes' : 'no']);
  const none = 'No output was recorded. It is only where the control asks for that.';
  print(options, found, rows.length > 0 ? table([['RECORDING', 'NODE', 'STARTED', 'TERMINAL'], ...rows]) : none);
}

export async function recording(options: OutFlags, nameOrId: string, name: string): Promise<void> {
  if (options.format === 'json' && options.out === undefined)
    throw new UserError('a recording is not one JSON value; give --out, or leave out --format json');
  const { client, id } = await findVisit(options, nameOrId);
  const path = `${visitPath(id, 'recordings')}/${encodeURIComponent(name.trim())}`;
  await deliver(options, await download(client.profile, { path, ending: /[\]}]\n$/ }));
}
