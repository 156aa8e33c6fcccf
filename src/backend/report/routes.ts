import { ACCESS_SERVICE, OPCTL_SERVICE } from '../../model/api';
import { recordingId, REPORT_STATUS_HEADER, visitPath } from '../../model/evidence/api';
import { ACCESS_REQUEST } from '../../model/kinds/access-request';
import { printable, quote } from '../../model/text';
import { type Dossier, openDossier, openKeptDossier } from '../evidence/dossier';
import { invalid, notAuthorizedOrNotFound } from '../http/errors';
import { pageReply } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';
import { streamReply } from '../http/streams';
import { titleOf } from './chain-part';
import { reportPage, statusOf } from './page';
import { processTree } from './process-tree';
import { asciicast, presentRecording, recordedStreams } from './recordings';
import { CONTENT_POLICY } from './style';

async function* processTrees({ database, chains }: Dossier): AsyncGenerator<string> {
  for (const chain of chains) {
    yield `On ${printable(titleOf(chain))}:\n`;
    for await (const line of processTree(database, chain)) yield `${line}\n`;
  }
}

async function* jsonField(name: string, text: AsyncIterable<string>): AsyncGenerator<string> {
  yield `,"${name}":"`;
  for await (const piece of text) yield JSON.stringify(piece).slice(1, -1);
  yield '"';
}

async function* oracleReport(dossier: Dossier, wantsTree: boolean): AsyncGenerator<string> {
  yield JSON.stringify({ auditReportStatus: statusOf(dossier), timeOfReportGeneration: dossier.time }).slice(0, -1);
  yield* jsonField('report', reportPage(dossier));
  if (wantsTree && !dossier.isExpired) yield* jsonField('processTree', processTrees(dossier));
  yield '}\n';
}

async function getAuditLogReport(call: Call): Promise<Reply> {
  const dossier = await openDossier(call);
  const { enableProcessTree = '0' } = call.query;
  if (!/^\d+$/.test(enableProcessTree)) throw invalid(['enableProcessTree'], 'must be 0 or 1');
  return streamReply('application/json', oracleReport(dossier, Number(enableProcessTree) > 0), {
    [REPORT_STATUS_HEADER]: statusOf(dossier),
  });
}

async function getPage(call: Call): Promise<Reply> {
  const dossier = await openDossier(call);
  return streamReply('text/html; charset=utf-8', reportPage(dossier), {
    [REPORT_STATUS_HEADER]: statusOf(dossier),
    'content-security-policy': `${CONTENT_POLICY}; frame-ancestors 'none'`,
    'content-disposition': `inline; filename="${dossier.request.requestId}.html"`,
  });
}

async function listRecordings(call: Call): Promise<Reply> {
  const items = [];
  for await (const found of recordedStreams(await openKeptDossier(call))) items.push(presentRecording(found));
  return pageReply(OPCTL_SERVICE, { items });
}

async function getRecording(call: Call): Promise<Reply> {
  const { recording = '' } = call.params;
  for await (const found of recordedStreams(await openKeptDossier(call))) {
    if (recordingId(found.chain.id, found.start.stream) === recording)
      return streamReply('application/x-asciicast', asciicast(call.database, found));
  }
  throw notAuthorizedOrNotFound(`the request has no recording ${quote(recording)}.`);
}

// Both forms of the report are one operation, so that a policy which denies it denies both.
const REPORT = { method: 'GET', operation: 'GetAuditLogReport' } as const;
const RECORDINGS = visitPath(':id', 'recordings');

export const reportRoutes: Route[] = [
  { ...REPORT, path: `${ACCESS_SERVICE.basePath}${ACCESS_REQUEST.path}/:id/auditLogReport`, handle: getAuditLogReport },
  { ...REPORT, path: visitPath(':id', 'report'), handle: getPage },
  { method: 'GET', path: RECORDINGS, operation: 'ListRecordings', handle: listRecordings },
  { method: 'GET', path: `${RECORDINGS}/:recording`, operation: 'GetRecording', handle: getRecording },
];
