import { download } from '../../client/download';
import { objectPath } from '../../client/paths';
import { UserError } from '../../model/errors';
import type { Fields, Values } from '../../model/fields';
import { ACCESS_REQUEST } from '../../model/kinds/access-request';
import type { DataSourceType } from '../protocol/provider';
import type { State } from '../protocol/values';
import { toState } from './convert';
import { asFailure } from './failures';
import { blockOf } from './schema';
import type { Session } from './session';

/** Terraform holds a value whole, several times over, and writes it to its state. */
const LARGEST_REPORT_MEBIBYTES = 64;

const TEXT = { type: 'string', mode: 'computed' } as const;
const RESULTS: Fields = {
  auditReportStatus: {
    ...TEXT,
    values: ['AVAILABLE', 'NOTAVAILABLE', 'EXPIRED'],
    description: 'Whether it has records.',
  },
  report: { ...TEXT, sensitive: true, description: 'The HTML page. It is written to the state, keystrokes included.' },
  processTree: { ...TEXT, sensitive: true, description: 'The process tree as text, if it was asked for.' },
  timeOfReportGeneration: { ...TEXT, description: 'When it was made.' },
};
const FIELDS: Fields = {
  accessRequestId: { type: 'string', mode: 'required', description: 'The request.' },
  enableProcessTree: { type: 'integer', mode: 'optional', description: '1 to have `process_tree` too.' },
  id: { ...TEXT, description: 'The path of the report.' },
  ...RESULTS,
};

async function readReport(chunks: AsyncIterable<Buffer>): Promise<Values> {
  const all: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    all.push(chunk);
    if ((size += chunk.length) > LARGEST_REPORT_MEBIBYTES * 2 ** 20)
      throw new UserError(`it is over ${LARGEST_REPORT_MEBIBYTES} MiB; "opctl request report" has no such limit`);
  }
  return JSON.parse(Buffer.concat(all).toString()) as Values;
}

export function reportSource(session: Session): DataSourceType {
  return {
    schema: blockOf('Gives the report of what operators did under an access request.', FIELDS),
    validate: () => undefined,
    async read(config): Promise<State> {
      try {
        const id = `${objectPath(ACCESS_REQUEST, String(config.access_request_id))}/auditLogReport`;
        const query = { enableProcessTree: String(config.enable_process_tree ?? 0) };
        const { chunks } = await download(session.client.profile, { path: id, query, ending: /"}\n$/ });
        return { ...config, id, ...toState(RESULTS, await readReport(chunks)) };
      } catch (error) {
        throw asFailure(error, 'Cannot read the report of the access request', FIELDS);
      }
    },
  };
}
