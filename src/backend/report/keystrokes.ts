import { showBytes, toBuffer } from '../../model/audit/bytes';
import type { Keystrokes, Link } from '../../model/audit/records';
import { type Content, type Markup, markup, row, when } from './markup';

export const COLUMNS = { Records: 'short', 'Time (UTC)': 'time', Stream: 'number', Typed: '' };
const LONGEST_LINE_BYTES = 4096;
const MOST_OPEN_LINES = 100;

const KEY_NAMES: Readonly<Record<string, string>> = {
  ...{ '\r\n': 'Enter', '\r': 'Enter', '\n': 'Enter', '\t': 'Tab', '\x7f': 'Backspace', '\x1b': 'Esc' },
  ...{ '\x1b[A': 'Up', '\x1b[B': 'Down', '\x1b[C': 'Right', '\x1b[D': 'Left', '\x1b[H': 'Home', '\x1b[F': 'End' },
  ...{ '\x1b[3~': 'Delete', '\x1b[200~': 'Paste', '\x1b[201~': 'End of paste' },
};
// eslint-disable-next-line no-control-regex -- these are the keys
const KEY = /(\r\n|\x1b\[(?:[A-DHF]|3~|20[01]~)|[\0-\x1f\x7f])/;
/** Up to the end of a line, or a length that is then rounded up to a whole UTF-8 character. */
const SEGMENT = new RegExp(`(?=[^])[^\\r\\n]{0,${LONGEST_LINE_BYTES}}[\\x80-\\xbf]{0,3}(?:\\r\\n?|\\n)?`, 'g');

interface Line {
  readonly first: Keystrokes & Link;
  last: number;
  /** One character for each byte, since a record can end inside a character. Unset for a password. */
  bytes?: string;
}

/** Keys are shown and not applied: what was typed and rubbed out is part of the record. */
function typed(bytes: string): Content {
  return bytes.split(KEY).map((part, index) => {
    if (index % 2 === 0) return part && showBytes({ base64: Buffer.from(part, 'latin1').toString('base64') });
    return markup`<kbd>${KEY_NAMES[part] ?? `Ctrl-${String.fromCharCode(part.charCodeAt(0) + 64)}`}</kbd>`;
  });
}

function rowOf({ first: { position, time, stream }, last, bytes }: Line): Markup {
  const text = bytes === undefined ? markup`<kbd>hidden: typed at a password prompt</kbd>` : typed(bytes);
  return row(position === last ? position : `${position}–${last}`, when(time), stream, markup`<code>${text}</code>`);
}

/** A long line is broken between characters, unless it is no text at all. */
function isFull(bytes = '', next = ''): boolean {
  return bytes.length >= LONGEST_LINE_BYTES * (/^[\x80-\xbf]/.test(next) ? 2 : 1);
}

/** Joins each stream's keystrokes into lines. */
export async function* keystrokeRows(records: AsyncIterable<Keystrokes & Link>): AsyncGenerator<Markup> {
  const open = new Map<number, Line>();
  function* close(stream: number): Generator<Markup> {
    const line = open.get(stream);
    open.delete(stream);
    if (line) yield rowOf(line);
  }
  for await (const record of records) {
    const { stream, position, data } = record;
    const bytes = data === undefined ? undefined : toBuffer(data).toString('latin1');
    for (const [segment] of bytes ? bytes.matchAll(SEGMENT) : [[bytes]]) {
      const before = open.get(stream)?.bytes;
      if (before === undefined || segment === undefined || isFull(before, segment)) yield* close(stream);
      const line = open.get(stream) ?? { first: { ...record, data: undefined }, last: position };
      line.last = position;
      if (segment !== undefined) line.bytes = (line.bytes ?? '') + segment;
      open.set(stream, line);
      if (/[\r\n]$/.test(segment ?? '')) yield* close(stream);
    }
    if (open.size > MOST_OPEN_LINES) yield* close(open.keys().next().value ?? stream);
  }
  yield* [...open.values()].map(rowOf);
}
