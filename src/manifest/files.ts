import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { decodeText } from '../model/encoding';
import { codeOf, messageOf, type Path, UserError } from '../model/errors';
import { FORMATS } from '../model/formats';
import { quote } from '../model/text';
import type { Findings } from './findings';
import { entriesOf } from './sections';
import type { SiftedSections } from './types';

const LARGEST_PEM_FILE = 64 * 1024;
const CHUNK = 64 * 1024;
const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

/** Reads a text file, or a pipe, and stops as soon as it is over the limit. */
export function readLimited(file: string, limit: number, limitInWords: string): string {
  const chunks: Buffer[] = [];
  let descriptor: number | undefined;
  try {
    if (statSync(file).size > limit) throw new Error(`it is over ${limitInWords}`);
    descriptor = openSync(file, 'r');
    for (let total = 0, size = 1; size > 0;) {
      const chunk = Buffer.allocUnsafe(CHUNK);
      size = readSync(descriptor, chunk);
      chunks.push(chunk.subarray(0, size));
      total += size;
      if (total > limit) throw new Error(`it is over ${limitInWords}`);
    }
  } catch (error) {
    throw new UserError(`cannot read ${file}: ${CAUSES[codeOf(error) ?? ''] ?? messageOf(error)}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  return decodeText(Buffer.concat(chunks), file);
}

/** Reads a key or a certificate by its path as the manifest has it. */
export type PemReader = (written: string, limit: number, limitInWords: string) => string;

export function pemReaderIn(folder: string): PemReader {
  return (written, limit, limitInWords) => {
    const file = resolve(folder, written);
    if (statSync(file, { throwIfNoEntry: false })?.isFile() === false)
      throw new UserError(`${quote(written)} is not a file`);
    return readLimited(file, limit, limitInWords);
  };
}

/** Loads the keys and certificates that a manifest names. Nothing but their PEM blocks is kept or ever shown. */
export function loadPemFiles(
  { users, assignments }: SiftedSections,
  read: PemReader,
  findings: Findings,
): Map<string, string> {
  const files = new Map<string, string>();
  function load(written: string | undefined, format: 'publicKey' | 'certificates', path: Path): void {
    if (written === undefined) return;
    try {
      const text = read(written.replaceAll('\\', '/'), LARGEST_PEM_FILE, '64 kB');
      const problem = FORMATS[format].problem(text);
      if (problem) findings.atValue(path, `${quote(written)} ${problem}`);
      else files.set(written, FORMATS[format].canonical(text));
    } catch (error) {
      findings.atValue(path, messageOf(error));
    }
  }
  for (const [name, { publicKeyFile }] of entriesOf(users))
    load(publicKeyFile, 'publicKey', ['users', name, 'publicKeyFile']);
  for (const [name, { syslog }] of entriesOf(assignments))
    load(syslog?.caFile, 'certificates', ['assignments', name, 'syslog', 'caFile']);
  return files;
}
