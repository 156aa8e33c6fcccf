import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** A file that ships with this package, whether this code runs from a bundle or from its source. */
export function packageFile(...path: string[]): string {
  let folder = __dirname;
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  return join(folder, ...path);
}
