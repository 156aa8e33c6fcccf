import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';

/** Large content as text that both databases store alike. The work is done off the event loop. */
export async function pack(content: Buffer | string): Promise<string> {
  return (await promisify(gzip)(content)).toString('base64');
}

export function unpack(packed: string): Promise<Buffer> {
  return promisify(gunzip)(Buffer.from(packed, 'base64'));
}
