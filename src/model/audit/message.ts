import { type Bytes, showWord } from './bytes';
import type { AuditRecord, Command, Opening, Visit } from './records';

/** A record's type and its fields, as `ausearch --interpret` names them. */
type Line = readonly [type: string, fields: string];

/** The least that a message can be cut to. */
const FRAME_BYTES = 2000;
/** What long arguments leave to the title that repeats them. */
const TITLE_SHARE = 0.03;

/** Writes what operators chose, sharing one allowance so that the fields after it are never lost. */
class Wording {
  isCut = false;
  private used = 0;

  constructor(private readonly allowance: number) {}

  /** The share that nothing has taken yet. */
  get rest(): number {
    return 1 - this.used / this.allowance;
  }

  word(bytes: Bytes, share = 0.1): string {
    return this.list([bytes], share);
  }

  list(words: readonly Bytes[], share: number, label: (index: number) => string = () => ''): string {
    let room = Math.floor(this.allowance * share);
    const shown: string[] = [];
    for (const [index, bytes] of words.entries()) {
      const word = label(index) + quoteWithin(bytes, room - label(index).length);
      shown.push(word);
      room -= Buffer.byteLength(word) + 1;
      if (!word.endsWith('"...') && (room > 0 || index === words.length - 1)) continue;
      this.isCut = true;
      break;
    }
    const text = shown.join(' ');
    this.used += Buffer.byteLength(text);
    return text;
  }

  /** For words that stand elsewhere in the message too, so that cutting them loses nothing. */
  repeat(words: readonly Bytes[]): string {
    return new Wording(this.allowance).list(words, this.rest);
  }
}

/** The `=` of a record's start, or of a field that says who did what and with which outcome. */
const TELLING_EQUALS =
  /=(?=audit\()|(?<=\b(?:[ae]?uid|p?pid|ses|tty|exe|key|cwd|cmd|proctitle|syscall|success|exit|res|request|record|truncated|masked))=/gi;

/** No text of an operator's passes for a field, whether its reader knows about quotes or only looks for a name. */
function disarmed(bytes: Bytes): string {
  const word = showWord(bytes);
  return (word.includes('=') && !word.startsWith('"') ? `"${word}"` : word).replace(TELLING_EQUALS, '\\x3d');
}

/** A word of at most `room` bytes. One that was cut has three dots after its closing quote. */
export function quoteWithin(bytes: Bytes, room: number): string {
  const most = Math.max(room, 0);
  const start =
    typeof bytes === 'string'
      ? bytes.slice(0, most + 1).toWellFormed()
      : { base64: bytes.base64.slice(0, 4 * most + 4) };
  const word = disarmed(start);
  if (Buffer.byteLength(word) <= most) return word;
  const kept = Buffer.from(word.replace(/^"|"$/g, ''))
    .subarray(0, Math.max(most - 5, 0))
    .toString();
  const lastEscape = [...kept.matchAll(/\\(?:x[0-9a-f]{0,2}|.?)/g)].at(-1);
  const isTorn = lastEscape && /^\\(x.?)?$/.test(lastEscape[0]);
  return `"${kept.slice(0, isTorn ? lastEscape.index : undefined).replace(/\ufffd$/, '')}"...`;
}

function commandLines(command: Command, auid: string, wording: Wording): Line[] {
  const { arguments: words, error, file, terminal = '(none)' } = command;
  const name = (text: string): string => wording.word(text, 0.02);
  const call = [
    `syscall=execve success=${error ? 'no' : 'yes'} exit=${error ?? 0} ppid=${command.parent} pid=${command.pid}`,
    `${auid} uid=${name(command.user)} euid=${name(command.effectiveUser)}`,
    `tty=${command.terminal ? name(terminal) : terminal} ses=${command.session} exe=${wording.word(command.program)} key=opctl`,
  ];
  const [path, folder] = [wording.word(file), wording.word(command.folder)];
  const given = error ? '' : wording.list(words, wording.rest - TITLE_SHARE, (index) => `a${index}=`);
  return [
    ['PROCTITLE', `proctitle=${wording.repeat(error ? [file] : words)}`],
    ['PATH', `item=0 name=${path}`],
    ['CWD', `cwd=${folder}`],
    ...(error ? [] : [['EXECVE', `argc=${words.length} ${given}`] as const]),
    ['SYSCALL', call.join(' ')],
  ];
}

/** The address is left out: by it, customers could follow an operator from one request to the next. */
function visitLine({ kind, pid, session }: Visit, account: string): Line {
  const detail = `op=login id=${account} exe=/usr/sbin/sshd hostname=? addr=? terminal=ssh res=success`;
  return [`USER_${kind.toUpperCase()}`, `pid=${pid} uid=root auid=${account} ses=${session} msg='${detail}'`];
}

function linesOf(record: AuditRecord, { account }: Pick<Opening, 'account'>, wording: Wording): Line[] {
  const auid = `auid=${account}`;
  const outcome = (refusal?: string): string =>
    refusal ? `res=failed reason=${wording.word(refusal)}` : 'res=success';
  switch (record.kind) {
    case 'open':
      return [
        [
          'OPCTL_OPEN',
          `${auid} id=${record.uid} node=${wording.word(record.nodeName)} layer=${wording.word(record.layer)}`,
        ],
      ];
    case 'login':
    case 'logout':
      return [visitLine(record, account)];
    case 'command':
      return commandLines(record, auid, wording);
    case 'privileged': {
      const asked = `cwd=${wording.word(record.folder)} cmd=${wording.list(record.arguments, wording.rest - 0.1)}`;
      return [['USER_CMD', `${auid} ${outcome(record.refusal)} ${asked}`]];
    }
    case 'transfer': {
      const { session, protocol, direction = '?', paths } = record;
      const what = `protocol=${protocol} direction=${direction} paths=${wording.list(paths, 0.7)}`;
      return [['OPCTL_TRANSFER', `${auid} ses=${session} ${outcome(record.refusal)} ${what}`]];
    }
    case 'input': {
      const data = record.data === undefined ? 'masked=yes' : `data=${wording.word(record.data, 1)}`;
      return [['TTY', `${auid} stream=${record.stream} ${data}`]];
    }
    case 'gap':
    case 'seal':
      return [[`OPCTL_${record.kind.toUpperCase()}`, `${auid} reason=${wording.word(record.why, 0.5)}`]];
    case 'stream':
    case 'output':
      return [];
  }
}

/**
 * A record as `ausearch --interpret` would print it, in at most `mostBytes`, with no control character in any line.
 * Output has no lines: it can hold the customer's data, so it stays out of logs and syslog.
 */
export function messageLines(record: AuditRecord, opening: Pick<Opening, 'account'>, mostBytes: number): string[] {
  const wording = new Wording(mostBytes - FRAME_BYTES);
  const { time } = record;
  const day = `${time.slice(5, 7)}/${time.slice(8, 10)}/${time.slice(0, 4)}`;
  const stamp = `msg=audit(${day} ${time.slice(11, 23)}:${('serial' in record && record.serial) || 0})`;
  const lines = linesOf(record, opening, wording).map(([type, fields]) => `type=${type} ${stamp} : ${fields}`);
  return wording.isCut ? lines.with(-1, `${lines.at(-1)} truncated=yes`) : lines;
}
