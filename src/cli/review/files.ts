import { readdirSync, statSync } from 'node:fs';
import { readLimited } from '../../manifest/files';
import type { Revision } from './git';

/** The files on disk, or those of the git revision `name`. */
export type Files = Pick<Revision, 'typeOf' | 'list' | 'read'> & { readonly name?: string };

export const DISK: Files = {
  typeOf(path) {
    try {
      return statSync(path).isDirectory() ? 'folder' : 'file';
    } catch {
      return undefined;
    }
  },
  list: (folder) => readdirSync(folder),
  read: readLimited,
};
