import { join } from 'node:path';
import type { SyslogServer } from '../../model/nodes/link';
import type { Connection } from '../connection';
import type { Log } from '../log';
import { Cursor } from '../spool/cursor';
import { Note } from '../spool/notes';
import type { Entry } from '../spool/segments';
import type { Spool } from '../spool/spool';
import { HypervisorLogs } from './hypervisor-logs';
import { Pump } from './pump';
import { sendToSyslog } from './syslog';
import { auditMessages } from './syslog-format';
import { Uploader } from './upload';

export interface ForwardingOptions {
  readonly connection: Connection;
  readonly hypervisorFolders: readonly string[];
  readonly log: Log;
}

/** Empties the spool into the backend and the syslog server. Neither waits for the other. */
export class Forwarding {
  readonly backend: Cursor;
  readonly syslog: Cursor;
  private readonly pumps: readonly [backend: Pump<Entry>, syslog: Pump<Entry>, hypervisor: Pump<string>];
  /** Kept on disk, for an agent that starts while the backend is down. */
  private readonly serverNote: Note<SyslogServer>;
  private server?: SyslogServer;
  private isFinishing = false;

  constructor(
    spool: Spool,
    { connection, hypervisorFolders, log }: ForwardingOptions,
    onRefusal: (chain: string, why: string) => void,
  ) {
    const file = (name: string): string => join(spool.folder, name);
    this.serverNote = new Note(file('syslog.json'));
    this.server = this.serverNote.read();
    [this.backend, this.syslog] = [new Cursor(spool, 'backend'), new Cursor(spool, 'syslog')];
    const uploader = new Uploader(connection, file('refused.jsonl'), onRefusal);
    const isWanted = (): boolean => Boolean(this.server?.takesHypervisorLogs);
    const hypervisor = new HypervisorLogs(hypervisorFolders, new Note(file('hypervisor.cursor')), isWanted, log);
    const moreRecords = (): string[] => this.syslog.read().flatMap(auditMessages);
    this.pumps = [
      new Pump('the backend', this.backend, (entries, signal) => uploader.deliver(entries, signal), log),
      new Pump(
        'syslog',
        this.syslog,
        async (entries, signal) => {
          if (this.server?.takesAuditLogs) await this.send(entries.flatMap(auditMessages), moreRecords, signal);
        },
        log,
      ),
      new Pump(
        'hypervisor logs',
        hypervisor,
        (lines, signal) => this.send(lines, () => hypervisor.read(), signal),
        log,
      ),
    ];
    spool.on('change', () => this.pumps.slice(0, 2).forEach((pump) => pump.wake()));
    spool.on('confirmed', () =>
      spool.dropBefore(Math.min(this.backend.confirmed.segment, this.syslog.confirmed.segment)),
    );
  }

  /** The bytes that the slower receiver has yet to confirm. */
  get backlog(): number {
    return Math.max(this.backend.backlog, this.syslog.backlog);
  }

  /** Who is behind, and why if that is known. */
  get delay(): string {
    const { name, problem = 'it is slow' } = this.pumps[this.backend.backlog >= this.syslog.backlog ? 0 : 1];
    return `records wait for ${name} (${problem})`;
  }

  get isStuck(): { readonly backend: boolean; readonly syslog: boolean } {
    return { backend: Boolean(this.pumps[0].problem), syslog: Boolean(this.pumps[1].problem) };
  }

  forwardTo(server?: SyslogServer): void {
    if (JSON.stringify(server) === JSON.stringify(this.server)) return;
    this.serverNote.write((this.server = server));
    for (const pump of this.pumps) pump.wake();
  }

  /** From now on, a connection waits for no more messages. */
  finish(): void {
    this.isFinishing = true;
  }

  stop(): void {
    for (const pump of this.pumps) pump.stop();
  }

  private async send(messages: string[], more: () => string[], signal: AbortSignal): Promise<void> {
    const { server } = this;
    if (server)
      await sendToSyslog(
        server,
        messages,
        () => (this.isFinishing || this.server !== server ? undefined : more()),
        signal,
      );
  }
}
