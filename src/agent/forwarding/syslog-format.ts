import { hostname } from 'node:os';
import { toBuffer, toBytes } from '../../model/audit/bytes';
import { messageLines, quoteWithin } from '../../model/audit/message';
import type { AuditRecord } from '../../model/audit/records';
import type { SyslogServer } from '../../model/nodes/link';
import type { Entry } from '../spool/segments';

/** rsyslog takes 8,096 bytes by default, and makes further events of what is over. */
const LARGEST_TEXT_BYTES = 7600;
const INPUT_PART_BYTES = 1390;
/** The facility "log audit", with the severity "info" or "warning". */
const [INFO, WARNING] = [110, 108];

function withHeader(priority: number, time: string, text: string): string {
  return `<${priority}>${time} ${hostname().replace(/[^\w.-]/g, '_')} opctl: ${text}`;
}

/** Input that one message cannot hold goes in several, each of which fits even if every byte needs an escape. */
function partsOf(record: AuditRecord): AuditRecord[] {
  if (record.kind !== 'input' || record.data === undefined) return [record];
  const data = toBuffer(record.data);
  return Array.from({ length: Math.ceil(data.length / INPUT_PART_BYTES) || 1 }, (_, index) => ({
    ...record,
    data: toBytes(data.subarray(index * INPUT_PART_BYTES, (index + 1) * INPUT_PART_BYTES)),
  }));
}

/** `record` is the same each time that a message is sent, so a receiver can tell repeats. */
export function auditMessages({ record, account, accessRequestId }: Entry): string[] {
  return partsOf(record).flatMap((part, index) => {
    const lines = messageLines(part, { account }, LARGEST_TEXT_BYTES);
    const name = `${record.chain}:${record.position}${index > 0 ? `.${index + 1}` : ''}`;
    const text = `${lines.join(' ')} request=${accessRequestId} record=${name}`;
    return lines.length === 0 ? [] : [withHeader(record.kind === 'gap' ? WARNING : INFO, record.time, text)];
  });
}

/** `line` is in Latin-1, a character for each byte. */
export function hypervisorMessage(file: string, line: string): string {
  const fields = `file=${quoteWithin(file, 600)} line=${quoteWithin(toBytes(Buffer.from(line, 'latin1')), LARGEST_TEXT_BYTES - 700)}`;
  return withHeader(INFO, new Date().toISOString(), `type=HYPERVISOR ${fields}`);
}

export function validationMessage(validationId: string, nodeName: string): string {
  const fields = `node=${quoteWithin(nodeName, 200)} validation=${quoteWithin(validationId, 200)}`;
  return withHeader(INFO, new Date().toISOString(), `type=VALIDATION ${fields}`);
}

/** No message holds a line break, so either framing keeps it whole. */
export function frame(messages: readonly string[], framing: SyslogServer['framing']): string {
  return messages.map((text) => (framing === 'NEWLINE' ? `${text}\n` : `${Buffer.byteLength(text)} ${text}`)).join('');
}
