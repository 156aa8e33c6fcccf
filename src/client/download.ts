import { randomUUID } from 'node:crypto';
import { existsSync, lstatSync, renameSync, rmSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { dirname } from 'node:path';
import { codeOf, messageOf, UserError } from '../model/errors';
import { ServiceError } from './client';
import { flush } from './files';
import type { Profile } from './profile';
import { type Outgoing, readWhole, Transport } from './transport';

const TAIL_BYTES = 512;
const INTERRUPTIONS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface Wanted extends Pick<Outgoing, 'path' | 'query'> {
  /** What its last bytes look like. A proxy can end a broken answer as if it were whole. */
  readonly ending: RegExp;
}

export interface Download {
  readonly headers: IncomingHttpHeaders;
  /** Throws, rather than ends, if the answer breaks off. */
  readonly chunks: AsyncIterable<Buffer>;
  cancel(): void;
}

async function* whole(response: IncomingMessage, ending: RegExp): AsyncGenerator<Buffer> {
  const brokenOff = (why: string): UserError => new UserError(`the backend's answer broke off (${why}); try again`);
  const { socket } = response;
  const patience = socket.timeout ?? 0;
  let tail = Buffer.alloc(0);
  try {
    for await (const chunk of response as AsyncIterable<Buffer>) {
      tail = Buffer.concat([tail, chunk.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
      // While the reader takes its time, as a pager does, silence is not the backend's fault.
      socket.setTimeout(0);
      yield chunk;
      socket.setTimeout(patience);
    }
  } catch (error) {
    throw brokenOff(messageOf(error));
  }
  if (!ending.test(tail.toString())) throw brokenOff('its end is missing');
}

/** An answer of any size, read only as fast as it is used. */
export async function download(profile: Profile, { path, query, ending }: Wanted): Promise<Download> {
  const response = await new Transport(profile).open({ method: 'GET', path, query }).catch((error: unknown) => {
    throw new UserError(
      `no answer from the backend at ${profile.endpoint.origin}: ${messageOf(error) || codeOf(error)}`,
    );
  });
  if (response.statusCode !== 200) throw new ServiceError(await readWhole(response));
  return { headers: response.headers, chunks: whole(response, ending), cancel: () => void response.destroy() };
}

/** Writes a file that only its owner can read. Whatever goes wrong, it is there whole or as it was before. */
export async function saveDownload(file: string, { chunks, cancel }: Download): Promise<number> {
  const draft = `${file}.${randomUUID()}.part`;
  let interruption: UserError | undefined;
  const interrupt = (): void => {
    interruption = new UserError(`interrupted; ${file} was not written`);
    cancel();
  };
  for (const signal of INTERRUPTIONS) process.on(signal, interrupt);
  try {
    // Renaming would replace a link or a device, such as /dev/stdout, instead of writing to it.
    if (lstatSync(file, { throwIfNoEntry: false })?.isFile() === false)
      throw new UserError(`cannot write ${file}: it is a folder, a link or a device`);
    await writeFile(draft, chunks, { mode: 0o600, flag: 'wx' });
    flush(draft);
    renameSync(draft, file);
    flush(dirname(file));
    return statSync(file).size;
  } catch (error) {
    cancel();
    if (existsSync(draft)) rmSync(draft);
    if (error instanceof UserError) throw interruption ?? error;
    const why = codeOf(error) === 'ENOENT' ? 'there is no such folder' : messageOf(error).replace(draft, file);
    throw new UserError(`cannot write ${file}: ${why}`);
  } finally {
    for (const signal of INTERRUPTIONS) process.off(signal, interrupt);
  }
}
