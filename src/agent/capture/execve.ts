import { getSystemErrorName } from 'node:util';
import { type Bytes, toBytes } from '../../model/audit/bytes';
import type { Command } from '../../model/audit/records';
import { type AuditLine, countIn, decodeValue, fieldsOf } from './audit-line';

/** The numbers of `execve` and `execveat` on x86-64, i386, ARM64 and ARM. */
const CALLS: Readonly<Record<string, readonly string[]>> = {
  c000003e: ['59', '322'],
  '40000003': ['11', '358'],
  c00000b7: ['221', '281'],
  '40000028': ['11', '387'],
};

export function isExecve(call: ReadonlyMap<string, string>): boolean {
  const arch = call.get('arch') ?? '';
  return Object.hasOwn(CALLS, arch) && Boolean(CALLS[arch]?.includes(call.get('syscall') ?? ''));
}

/** A long argument comes as `a1_len=N a1[0]=… a1[1]=…`, over several lines. `N` counts the digits of its hex. */
function argumentsOf(lines: readonly AuditLine[]): { words: Bytes[]; isWhole: boolean } {
  const fields = new Map<string, string>();
  for (const line of lines) for (const [name, value] of fieldsOf(line)) fields.set(name, value);
  const words: Bytes[] = [];
  const count = Math.min(Number(fields.get('argc')), fields.size);
  let isWhole = count === Number(fields.get('argc'));
  for (let index = 0; index < count; index++) {
    const parts = [fields.get(`a${index}`) ?? []].flat();
    if (parts.length === 0) {
      for (let part; (part = fields.get(`a${index}[${parts.length}]`)) !== undefined;) parts.push(part);
      isWhole &&= parts.join('').replaceAll('"', '').length === Number(fields.get(`a${index}_len`));
    }
    words.push(toBytes(Buffer.concat(parts.map((part) => decodeValue(part)))));
  }
  return { words, isWhole };
}

function errorName(exit = ''): string {
  const name = /^-[1-9]\d{0,3}$/.test(exit) ? getSystemErrorName(Number(exit)) : '';
  return /^E\w+$/.test(name) ? name : 'UNKNOWN';
}

/** Rebuilds a command from the lines of its event, of which the first is its `SYSCALL`. */
export function commandOf(
  lines: readonly [AuditLine, ...AuditLine[]],
  nameOf: (uid: number) => string,
): { command: Command; isWhole: boolean } {
  const call = fieldsOf(lines[0]);
  const number = (name: string): number => countIn(call, name);
  const text = (type: string, name: string): Bytes => {
    const line = lines.find((each) => each.type === type);
    return toBytes(decodeValue(line && fieldsOf(line).get(name)));
  };
  const hasFailed = call.get('success') === 'no';
  const { words, isWhole } = argumentsOf(lines.filter(({ type }) => type === 'EXECVE'));
  const command: Command = {
    ...{ kind: 'command', serial: lines[0].serial, session: number('ses'), pid: number('pid'), parent: number('ppid') },
    ...{ user: nameOf(number('uid')), effectiveUser: nameOf(number('euid')) },
    terminal: /^\w+$/.exec(call.get('tty') ?? '')?.[0],
    ...{ folder: text('CWD', 'cwd'), file: text('PATH', 'name'), program: text('SYSCALL', 'exe'), arguments: words },
    error: hasFailed ? errorName(call.get('exit')) : undefined,
  };
  return { command, isWhole: isWhole || hasFailed };
}
