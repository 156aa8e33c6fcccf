import { Readable } from 'node:stream';
import { setImmediate as letOthersRun } from 'node:timers/promises';
import type { Reply } from './route';

const CHUNK_CHARACTERS = 32 * 1024;

async function* chunksOf(pieces: AsyncIterable<string>): AsyncGenerator<Buffer> {
  let pending = '';
  for await (const piece of pieces) {
    pending += piece;
    if (pending.length < CHUNK_CHARACTERS) continue;
    yield Buffer.from(pending);
    pending = '';
    await letOthersRun();
  }
  yield Buffer.from(pending);
}

/** The answer to a GET, made only as fast as the caller reads it. If `pieces` throws, the connection is broken. */
export function streamReply(type: string, pieces: AsyncIterable<string>, headers?: Reply['headers']): Reply {
  return {
    status: 200,
    headers: { 'content-type': type, 'cache-control': 'no-store', 'x-content-type-options': 'nosniff', ...headers },
    body: Readable.from(chunksOf(pieces), { objectMode: false }),
  };
}
