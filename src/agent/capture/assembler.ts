import type { Command, Gap, Visit } from '../../model/audit/records';
import { type AuditLine, countIn, fieldsOf, readAuditLine } from './audit-line';
import { commandOf, isExecve } from './execve';

export interface Sighting {
  /** The login uid, which `su` and `sudo` do not change. */
  readonly uid: number;
  readonly time: string;
  readonly happening: Command | Visit | Gap;
}

export interface Unfinished {
  readonly uid: number;
  readonly lines: [AuditLine, ...AuditLine[]];
}

const VISITS: Readonly<Record<string, Visit['kind']>> = { USER_START: 'login', USER_END: 'logout' };

/** Turns the lines of auditd's log, in which events are interleaved, into what certain login uids did. */
export class Assembler {
  private readonly open: Map<string, Unfinished>;

  constructor(
    private readonly isWatched: (uid: number) => boolean,
    private readonly nameOf: (uid: number) => string,
    unfinished: readonly Unfinished[] = [],
  ) {
    this.open = new Map(unfinished.map((event) => [event.lines[0].stamp, event]));
  }

  get unfinished(): Unfinished[] {
    return [...this.open.values()];
  }

  take(text: string): Sighting[] {
    const line = readAuditLine(text);
    if (!line) return [];
    const event = this.open.get(line.stamp);
    if (event) {
      event.lines.push(line);
      // The kernel writes the arguments and the folder before either of these.
      return line.type === 'PATH' || line.type === 'PROCTITLE' ? this.finish(event) : [];
    }
    const kind = Object.hasOwn(VISITS, line.type) ? VISITS[line.type] : undefined;
    if (!kind && line.type !== 'SYSCALL') return [];
    const fields = fieldsOf(line);
    const uid = Number(fields.get('auid'));
    if (!this.isWatched(uid)) return [];
    if (!kind && isExecve(fields)) this.open.set(line.stamp, { uid, lines: [line] });
    // PAM writes these for `sudo` and `su` too, which are commands already.
    if (!kind || !line.body.endsWith(" terminal=ssh res=success'")) return [];
    const happening = { kind, serial: line.serial, session: countIn(fields, 'ses'), pid: countIn(fields, 'pid') };
    return [{ uid, time: line.time, happening }];
  }

  /** What there is of the events of a uid whose last lines never came. */
  giveUp(uid: number): Sighting[] {
    return this.unfinished.filter((event) => event.uid === uid).flatMap((event) => this.finish(event));
  }

  private finish({ uid, lines }: Unfinished): Sighting[] {
    const [{ stamp, time, serial }] = lines;
    this.open.delete(stamp);
    const { command, isWhole } = commandOf(lines, this.nameOf);
    const gap: Gap = {
      kind: 'gap',
      why: `the audit log lacks some arguments of the command with the serial ${serial}`,
    };
    return [command, ...(isWhole ? [] : [gap])].map((happening) => ({ uid, time, happening }));
  }
}
