import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { type Entry, fromBufferPromise } from 'yauzl';
import { decodeText } from '../../../model/encoding';
import { messageOf, UserError } from '../../../model/errors';
import { LARGEST_ZIP } from '../../../model/stacks/stack';
import { printable, quote } from '../../../model/text';

const MOST_ENTRIES = 2000;
const LARGEST_CONTENT = 64 * 2 ** 20;
const LONGEST_PATH = 255;
const [FILE_TYPE, REGULAR_FILE, FOLDER] = [0o170000, 0o100000, 0o040000];

/** OpenTofu reads `.tofu` files too. */
const CONFIGURATION = /\.(tf|tofu)(\.json)?$/;
const VARIABLE_FILE = /\.tfvars(\.json)?$/;
/** macOS's metadata, a lock file for another build of the provider, and tests, whose modules `init` would fetch. */
const LEFT_OUT = /^__MACOSX\/|(^|\/)\.terraform\.lock\.hcl$|\.(tf|tofu)(test|mock)\.(hcl|json)$/;
const REFUSED: readonly (readonly [RegExp, string])[] = [
  [/(^|\/)\.terraform(\/|$)/, 'a stack holds no .terraform folder'],
  [/(^|\/)terraform\.d(\/|$)/, 'a stack brings no providers; jobs use that of the backend'],
  [/\.tfstate(\.backup|\.d)?(\/|$)|\.tfstate\.lock\.info$/, 'a stack holds no state; a job can import one'],
];

/** Contents by path. */
export type Files = ReadonlyMap<string, Buffer>;

/** Terraform passes over hidden files. */
export function isConfiguration(path: string): boolean {
  return CONFIGURATION.test(path) && !posix.basename(path).startsWith('.');
}

export function checkZipSize(bytes: number): void {
  if (bytes > LARGEST_ZIP) throw new UserError(`the zip is over ${LARGEST_ZIP / 2 ** 20} MB`);
}

function entryProblem(entry: Entry, path: string): string | undefined {
  if (Buffer.byteLength(path) > LONGEST_PATH) return `its path is over ${LONGEST_PATH} bytes long`;
  if (path !== printable(path)) return 'its name holds a control character';
  if (![0, REGULAR_FILE, FOLDER].includes((entry.externalFileAttributes >>> 16) & FILE_TYPE))
    return 'it is a link or a device, not a file';
  return entry.isEncrypted() ? 'it is encrypted' : REFUSED.find(([pattern]) => pattern.test(path))?.[1];
}

function checkNoFileIsAFolder(files: Files): void {
  for (const path of files.keys()) {
    for (let folder = posix.dirname(path); folder !== '.'; folder = posix.dirname(folder))
      if (files.has(folder)) throw new UserError(`${quote(folder)} is in the zip as both a file and a folder`);
  }
}

async function read(zip: Buffer): Promise<Files> {
  // yauzl refuses absolute paths and "..", and stops an entry that grows past the size that it declares.
  const archive = await fromBufferPromise(zip, { validateEntrySizes: true });
  if (archive.entryCount > MOST_ENTRIES) throw new UserError(`the zip has over ${MOST_ENTRIES} entries`);
  const files = new Map<string, Buffer>();
  let size = 0;
  for await (const entry of archive.eachEntry()) {
    const path = posix.normalize(entry.fileName);
    const problem = files.has(path) ? 'it is there twice' : entryProblem(entry, path);
    if (problem) throw new UserError(`${quote(path)} in the zip: ${problem}`);
    if (path.endsWith('/') || path === '.' || LEFT_OUT.test(path)) continue;
    size += entry.uncompressedSize;
    if (size > LARGEST_CONTENT)
      throw new UserError(
        `${quote(path)} in the zip: with it, the zip expands to over ${LARGEST_CONTENT / 2 ** 20} MB`,
      );
    const content = await buffer(await archive.openReadStreamPromise(entry));
    const isText = isConfiguration(path) || VARIABLE_FILE.test(path);
    files.set(path, isText ? Buffer.from(decodeText(content, path)) : content);
  }
  checkNoFileIsAFolder(files);
  return files;
}

/** The checks and the jobs both read a zip through this, so what runs is what was checked. */
export async function unzip(zip: Buffer): Promise<Files> {
  checkZipSize(zip.length);
  return read(zip).catch((error: unknown) => {
    throw error instanceof UserError ? error : new UserError(`the zip cannot be used: ${printable(messageOf(error))}`);
  });
}
