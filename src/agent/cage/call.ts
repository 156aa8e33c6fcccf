import { isUtf8 } from 'node:buffer';
import { closeSync, constants, readSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { resolve } from 'node:path';
import { UserError } from '../../model/errors';
import { takeFiles } from '../host/pipes';

const { O_RDONLY, O_WRONLY } = constants;
const LARGEST_CALL_BYTES = 64 * 1024;
const MOST_WORDS = 1000;

const PARTS = { words: O_RDONLY, in: O_RDONLY, life: O_RDONLY, out: O_WRONLY, err: O_WRONLY, reply: O_WRONLY };
type Part = keyof typeof PARTS;

export interface Asked {
  readonly folder: string;
  /** Set if the operator is at a terminal. */
  readonly terminal?: { readonly rows: string; readonly columns: string; readonly type: string };
  readonly words: readonly string[];
}

/** The agent's end of one run of `call.sh`. The operator made its files, so nothing about them is trusted. */
export class Call {
  /** The folder and the words as `read` found them, which is what a refusal has to record. */
  found: readonly Buffer[] = [];
  private life?: Socket;

  private constructor(private readonly open: Map<Part, number>) {}

  /** Nothing if the files are not those of a call. */
  static accept(base: string): Call | undefined {
    const files = takeFiles(base, PARTS, (part, stats) => (part === 'words' ? stats.isFile() : stats.isFIFO()));
    return files && new Call(new Map(Object.entries(files) as [Part, number][]));
  }

  read(): Asked {
    const buffer = Buffer.alloc(LARGEST_CALL_BYTES + 1);
    const bytes = buffer.subarray(0, readSync(this.descriptor('words'), buffer));
    const fields = bytes.toString('latin1').split('\0');
    // What has no end mark was cut off at the limit, or is not a word.
    if (bytes.length <= LARGEST_CALL_BYTES) fields.pop();
    const exact = fields.map((field) => Buffer.from(field, 'latin1'));
    this.found = exact.toSpliced(1, 2);
    const [folder = '/', size = '', type = '', ...words] = exact.map(String);
    if (bytes.length > LARGEST_CALL_BYTES || words.length > MOST_WORDS)
      throw new UserError(`a command may have ${MOST_WORDS} arguments and 64 kB`);
    if (!isUtf8(bytes)) throw new UserError('arguments must be UTF-8');
    const [, rows, columns = ''] = /^(\d{1,4}) (\d{1,4})$/.exec(size) ?? [];
    const terminal =
      rows === undefined ? undefined : { rows, columns, type: /^[\w.+-]{1,40}$/.test(type) ? type : 'dumb' };
    return { folder: resolve('/', folder), terminal, words };
  }

  descriptor(part: Part): number {
    return this.open.get(part) ?? -1;
  }

  /** Never waits: an operator who does not read loses the text. */
  say(part: 'err' | 'reply', line: string): void {
    try {
      writeSync(this.descriptor(part), `${line}\n`);
    } catch {
      // The caller has gone.
    }
  }

  onHangUp(listener: () => void): void {
    const life = new Socket({ fd: this.descriptor('life'), writable: false });
    this.open.delete('life');
    this.life = life.on('error', listener).on('end', listener).on('data', listener);
  }

  /** Once the command has them, the agent's own copies would keep the caller from seeing their end. */
  release(...parts: Part[]): void {
    for (const part of parts.filter((each) => this.open.has(each))) {
      closeSync(this.descriptor(part));
      this.open.delete(part);
    }
  }

  close(): void {
    this.release(...this.open.keys());
    this.life?.destroy();
  }
}
