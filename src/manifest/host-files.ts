import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { isValues } from '../model/fields';

/** Makes absolute, in place, the value of every key that ends in `File`. The files are not read: most are secrets. */
export function locateFiles(entry: unknown, folder: string): void {
  if (!isValues(entry)) return;
  for (const [key, value] of Object.entries(entry)) {
    if (key.endsWith('File') && typeof value === 'string')
      Object.assign(entry, {
        [key]: resolve(
          folder,
          value.replaceAll('\\', '/').replace(/^~(?=\/)/, () => homedir()),
        ),
      });
    else locateFiles(value, folder);
  }
}
