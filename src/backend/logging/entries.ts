import { type Bytes, showBytes, showWord } from '../../model/audit/bytes';
import { messageLines } from '../../model/audit/message';
import type { AuditRecord, Command } from '../../model/audit/records';
import type { Chain } from '../audit/tables';
import { insertRows } from '../database/bulk';
import type { Database } from '../database/schema';
import type { Moment } from '../http/services';
import { inEitherEstate } from '../rollouts/holds';
import { type Log, logs } from './tables';

const LARGEST_MESSAGE_BYTES = 64 * 1024;
const LONGEST_DETAIL = 4096;

export const ENTRY_COLUMNS = [
  ...(['uuid', 'time', 'ingested', 'log_id', 'log_group_id', 'compartment_id', 'access_request_id'] as const),
  ...([
    'resource_id',
    'resource_name',
    'node_id',
    'node_name',
    'layer',
    'operator_id',
    'chain_id',
    'position',
    'kind',
  ] as const),
  ...(['session', 'pid', 'user_name', 'folder', 'error', 'reason', 'input', 'command', 'message'] as const),
];

export type EntryColumn = (typeof ENTRY_COLUMNS)[number];
export type EntryRow = Record<EntryColumn, string | number | undefined>;

function cut(text: string): string {
  return text.length > LONGEST_DETAIL ? `${text.slice(0, LONGEST_DETAIL).toWellFormed()}…` : text;
}

/** Enough of a value to fill a detail and show that there was more. */
function startOf(bytes: Bytes): Bytes {
  const most = LONGEST_DETAIL + 1;
  return typeof bytes === 'string' ? bytes.slice(0, most) : { base64: bytes.base64.slice(0, 4 * most) };
}

function detail(bytes: Bytes | undefined): string | undefined {
  return bytes === undefined ? undefined : cut(showBytes(startOf(bytes)));
}

function commandLine(words: readonly Bytes[]): string {
  let line = '';
  for (const word of words) if (line.length <= LONGEST_DETAIL + 1) line += ` ${showWord(startOf(word))}`;
  return cut(line.slice(1));
}

function nameOf(path: Bytes = ''): string {
  return showBytes(startOf(path)).replace(/^(.*\/|-)/, '');
}

/** A caller chooses even the first argument. If that names another program, the file that ran takes its place. */
function trueWords({ file, program, arguments: words }: Command): readonly Bytes[] {
  const isScript = nameOf(file) !== nameOf(program) && words.slice(1, 3).includes(file);
  return words.length > 0 && (isScript || nameOf(words[0]) === nameOf(file)) ? words : [file, ...words.slice(1)];
}

/** Goes by kind, since only the fields of a record's own kind have been checked. */
function detailsOf(record: AuditRecord): Partial<EntryRow> {
  switch (record.kind) {
    case 'login':
    case 'logout':
      return { session: record.session, pid: record.pid };
    case 'command': {
      const { session, pid, error, effectiveUser, folder } = record;
      const command = commandLine(trueWords(record));
      return { session, pid, error, command, user_name: detail(effectiveUser), folder: detail(folder) };
    }
    case 'privileged':
      return { command: commandLine(record.arguments), folder: detail(record.folder), error: detail(record.refusal) };
    case 'transfer':
      return { session: record.session, error: detail(record.refusal) };
    case 'input':
      return { input: detail(record.data) };
    case 'gap':
    case 'seal':
      return { reason: detail(record.why) };
    default:
      return {};
  }
}

function uuidOf(hash: string): string {
  return `${hash.slice(0, 8)}-${hash.slice(8, 12)}-${hash.slice(12, 16)}-${hash.slice(16, 20)}-${hash.slice(20, 32)}`;
}

/** `records` are the last ones of the chain. */
export function entriesOf(log: Log, chain: Chain, records: readonly AuditRecord[], now: Date): EntryRow[] {
  const { opening } = chain;
  const nodeName = detail(opening.nodeName);
  return records.flatMap((record, index): EntryRow | [] => {
    const lines = messageLines(record, opening, LARGEST_MESSAGE_BYTES);
    if (lines.length === 0) return [];
    const details = detailsOf(record);
    return {
      uuid: uuidOf(records[index + 1]?.previous ?? chain.head.hash),
      time: Date.parse(record.time),
      ingested: now.getTime(),
      log_id: log.id,
      log_group_id: log.logGroupId,
      compartment_id: log.compartmentId,
      access_request_id: chain.accessRequestId,
      resource_id: chain.resourceId,
      resource_name: chain.resourceName,
      node_id: opening.nodeId,
      node_name: nodeName,
      layer: opening.layer,
      operator_id: opening.operatorId,
      chain_id: chain.id,
      position: record.position,
      kind: record.kind,
      session: details.session,
      pid: details.pid,
      user_name: details.user_name,
      folder: details.folder,
      error: details.error,
      reason: details.reason,
      input: details.input,
      command: details.command,
      message: `${lines.join(' \n')} \n`,
    };
  });
}

async function enabledLogOf(database: Database, { controlId, formerControlId }: Chain): Promise<Log | undefined> {
  for (const id of [controlId, formerControlId]) {
    const log = id === undefined ? undefined : await logs.findOne(database, { controlId: id });
    if (log?.isEnabled) return log;
  }
  return undefined;
}

/** Puts a chain's newest records into its control's log, if that is enabled. */
export async function publish({ database, now }: Moment, chain: Chain, records: readonly AuditRecord[]): Promise<void> {
  const log = await inEitherEstate(database, (estate) => enabledLogOf(estate, chain));
  if (log) await insertRows(database, 'log_entries', ENTRY_COLUMNS, entriesOf(log, chain, records, now));
}

/** Writes take turns, so every entry up to this one is visible and no later one can come before it. */
export async function latestEntryId(database: Database): Promise<number> {
  const query = database.selectFrom('log_entries').select((row) => row.fn.max('id').as('id'));
  return Number((await query.executeTakeFirst())?.id ?? 0);
}
