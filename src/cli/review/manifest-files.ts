import { posix } from 'node:path';
import { type Estate, type ManifestFile, parseEstate } from '../../manifest/estate';
import { type PemReader, readLimited } from '../../manifest/files';
import { LARGEST_MANIFEST } from '../../manifest/source';
import { UserError } from '../../model/errors';
import { DISK, type Files } from './files';

const MOST_FILES = 1000;
const DEEPEST_FOLDER = 20;
/** What npm, TypeScript, CDKTF and Terraform keep in a project. Any other file is read, so that none is missed. */
export const OF_OTHER_TOOLS =
  /^(\..*|node_modules|cdktf\.out|terraform\.d|(package|package-lock|cdktf|tsconfig.*)\.json)$/;

/** What a file is called in messages. */
export function nameOf(files: Files, file: string): string {
  return files.name === undefined ? file : `${files.name}:${file}`;
}

/** A manifest whose keys and certificates are read from the same revision. */
export function manifestFile(files: Files, file: string, text: string): ManifestFile {
  const inRevision: PemReader = (written, ...limit) =>
    posix.isAbsolute(written)
      ? readLimited(written, ...limit)
      : files.read(`${/^\.\.?\//.test(file) ? './' : ''}${posix.join(posix.dirname(file), written)}`, ...limit);
  return { file: nameOf(files, file), text, readPem: files === DISK ? undefined : inRevision };
}

function* pathsBelow(files: Files, folder: string, depth: number): Generator<string> {
  if (depth > DEEPEST_FOLDER)
    throw new UserError(`cannot read ${nameOf(files, folder)}: it is over ${DEEPEST_FOLDER} folders deep`);
  for (const name of files.list(folder).sort()) {
    if (OF_OTHER_TOOLS.test(name)) continue;
    const path = folder === '' ? name : `${folder.replace(/\/+$/, '')}/${name}`;
    if (files.typeOf(path) === 'folder') yield* pathsBelow(files, path, depth + 1);
    else if (/\.(ya?ml|json)$/i.test(name)) yield path;
  }
}

/** Every manifest below a folder. Together they may be as large as one may be. */
export function manifestsIn(files: Files, folder: string): ManifestFile[] {
  const found: ManifestFile[] = [];
  let size = 0;
  for (const path of pathsBelow(files, folder, 0)) {
    const text = files.read(path, LARGEST_MANIFEST, '20 MB');
    size += text.length;
    if (found.push(manifestFile(files, path, text)) > MOST_FILES || size > LARGEST_MANIFEST)
      throw new UserError(
        `cannot read ${nameOf(files, folder)}: a folder holds at most 1,000 manifests, of 20 MB together`,
      );
  }
  return found;
}

/** Reads a manifest or a folder of them from disk. */
export function loadEstate(path: string): Estate {
  if (DISK.typeOf(path) !== 'folder')
    return parseEstate([{ file: path, text: DISK.read(path, LARGEST_MANIFEST, '20 MB') }], { isFolder: false });
  const manifests = manifestsIn(DISK, path);
  if (manifests.length === 0) throw new UserError(`cannot read ${path}: it is a folder, and holds no manifest`);
  return parseEstate(manifests);
}
