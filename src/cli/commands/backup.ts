import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { backUp } from '../../backend/backup/backup';
import { restore as restoreDatabase } from '../../backend/backup/restore';
import { databaseOf } from '../../local/home';
import { countOf } from '../../model/text';
import { type CommonOptions, print } from '../output';

export interface BackupFlags extends CommonOptions {
  readonly database?: string;
  readonly out?: string;
  readonly replace?: boolean;
  readonly keepRequests?: boolean;
}

function datedName(kind: string): string {
  return `opctl-${kind}-${new Date().toISOString().replace(/[-:.]/g, '')}.db`;
}

export async function backup(options: BackupFlags, given?: string): Promise<void> {
  const file = given ?? options.out ?? datedName('backup');
  await backUp(databaseOf(options.database), file);
  print(
    options,
    { file, bytes: statSync(file).size },
    `Wrote ${file}. It holds secrets and all that operators typed, so keep it safe.`,
  );
}

export async function restore(options: BackupFlags, file: string): Promise<void> {
  const database = databaseOf(options.database);
  let replacedInto: string | undefined;
  const keepOld = (): Promise<void> => backUp(database, (replacedInto = join(dirname(file), datedName('replaced'))));
  const restored = await restoreDatabase(file, database, {
    keepsRequests: options.keepRequests,
    beforeReplacing: options.replace ? keepOld : undefined,
  });
  const { tenancyId, rows, endedRequests } = restored;
  print(
    options,
    { ...restored, replacedInto },
    `Restored ${countOf(
      Object.values(rows).reduce((sum, count) => sum + count, 0),
      'row',
    )} of ${tenancyId}`,
    replacedInto ? `What was there before is in ${replacedInto}` : [],
    endedRequests.length > 0 ? `Ended the requests that were open in the backup: ${endedRequests.join(', ')}` : [],
  );
}
