import { constants, statSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { listenToPipe, takeFiles } from '../host/pipes';
import { Relay, type RelayContext } from './relay';

const PIPES = { typed: constants.O_RDONLY, fed: constants.O_WRONLY, shown: constants.O_RDONLY };
const NOTICE = /^(\w+) (\d{1,10})(?: (\d{1,10}))?(?: (\d{1,5}) (\d{1,5}))?$/;
const LAST_WORDS_MILLISECONDS = 500;

/** Hears from the scripts that start one account's sessions. No cage can reach the pipe that they write to. */
export class Relays {
  private readonly notices: Socket;
  private readonly byPid = new Map<string, Relay>();
  private streams = 0;

  constructor(
    private readonly accountFolder: string,
    readonly context: RelayContext,
  ) {
    this.notices = listenToPipe(join(accountFolder, 'notices'));
    createInterface({ input: this.notices }).on('line', (line) => this.hear(line));
  }

  /** Call once the sessions are dead. */
  async stop(): Promise<void> {
    this.notices.destroy();
    const relays = [...this.byPid.values()];
    for (const relay of relays) relay.stop();
    const finished = Promise.all(relays.map((relay) => relay.finished));
    await Promise.race([finished, sleep(LAST_WORDS_MILLISECONDS, undefined, { ref: false })]);
  }

  /** `open PID SESSION [ROWS COLUMNS]`, `terminal PID NUMBER`, `size PID 0 ROWS COLUMNS` or `sftp PID SESSION`. */
  private hear(line: string): void {
    const [, verb, pid = '', number, rows, columns] = NOTICE.exec(line) ?? [];
    const terminal = rows === undefined ? undefined : { columns: Number(columns), rows: Number(rows) };
    const session = Number(number ?? 0);
    if (verb === 'open') this.open(pid, session, terminal);
    if (verb === 'size' && terminal) void this.byPid.get(pid)?.resize(terminal);
    if (verb === 'terminal' && this.isOwn(`/dev/pts/${number}`)) this.byPid.get(pid)?.useTerminal(`/dev/pts/${number}`);
    if (verb === 'sftp')
      void this.context.trail.add({
        kind: 'transfer',
        session,
        protocol: 'sftp',
        paths: [],
        refusal: 'SFTP does not say which files it moves',
      });
  }

  private isOwn(terminal: string): boolean {
    return statSync(terminal, { throwIfNoEntry: false })?.uid === this.context.trail.state.uid;
  }

  private open(pid: string, session: number, terminal?: { columns: number; rows: number }): void {
    const pipes = takeFiles(join(this.accountFolder, 'relays', pid), PIPES, (_, stats) => stats.isFIFO());
    if (!pipes) return;
    const relay = new Relay(pipes, this.context, { kind: 'stream', stream: ++this.streams, session, terminal });
    this.byPid.set(pid, relay);
    void relay.finished.then(() => this.byPid.get(pid) === relay && this.byPid.delete(pid));
  }
}
