import { detectEncoding } from '../encoding';
import { Flaw } from './flaw';
import { LONGEST_LINE } from './format';

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const ENCODING_BYTES = 4;

function decoderFor(start: Uint8Array): InstanceType<typeof TextDecoder> {
  const encoding = detectEncoding(start);
  if (encoding === 'utf-32') throw new Flaw('the file is UTF-32 or binary; save it as UTF-8', { line: 1 });
  return new TextDecoder(encoding);
}

async function* decode(chunks: Chunks): AsyncGenerator<string> {
  let decoder: ReturnType<typeof decoderFor> | undefined;
  let start = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (decoder) yield decoder.decode(chunk, { stream: true });
    else if ((start = Buffer.concat([start, chunk])).length >= ENCODING_BYTES)
      yield (decoder = decoderFor(start)).decode(start, { stream: true });
  }
  yield decoder ? decoder.decode() : start.toString();
}

/** The lines that each chunk completes, whatever their ending. The last needs none. */
export async function* linesOf(chunks: Chunks): AsyncGenerator<string[]> {
  let [rest, returns, number] = ['', '', 1];
  for await (const decoded of decode(chunks)) {
    const text = returns + decoded;
    // They may be the start of an ending that the next chunk completes.
    returns = /\r*$/.exec(text.slice(-2))?.[0] ?? '';
    const lines = text.slice(0, text.length - returns.length).split(/\r\r?\n|\r|\n/);
    lines[0] = rest + lines[0];
    if (lines[0].length > LONGEST_LINE) throw new Flaw(`the line is over ${LONGEST_LINE} characters`, { line: number });
    rest = lines.pop() ?? '';
    number += lines.length;
    yield lines;
  }
  yield [rest];
}
