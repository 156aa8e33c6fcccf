import { hostname } from 'node:os';
import { toBytes } from '../../model/audit/bytes';
import { messageLines, quoteWithin } from '../../model/audit/message';
import type { SyslogServer } from '../../model/nodes/link';
import type { Entry } from '../spool/segments';

/** rsyslog takes 8,096 bytes by default, and makes further events of what is over. */
const LARGEST_TEXT_BYTES = 7600;
/** The facility "log audit", with the severity "info" or "warning". */
const [INFO, WARNING] = [110, 108];

function withHeader(priority: number, time: string, text: string): string {
  return `<${priority}>${time} ${hostname().replace(/[^\w.-]/g, '_')} opctl: ${text}`;
}

/** `record` is the same each time that a message is sent, so a receiver can tell repeats. */
export function auditMessages({ record, account, accessRequestId }: Entry): string[] {
  const lines = messageLines(record, { account }, LARGEST_TEXT_BYTES);
  const text = `${lines.join(' ')} request=${accessRequestId} record=${record.chain}:${record.position}`;
  return lines.length === 0 ? [] : [withHeader(record.kind === 'gap' ? WARNING : INFO, record.time, text)];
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
