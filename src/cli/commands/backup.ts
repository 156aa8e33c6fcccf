import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { backUp } from '../../backend/backup/backup';
import { restore as restoreDatabase, type Restored } from '../../backend/backup/restore';
import { databaseOf } from '../../local/home';
import { countOf, printable } from '../../model/text';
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

function warningsOf({ revivedKeys }: Restored): string[] {
  const general = 'Warning: keys, members and policies are as they were at the backup. Repeat any revocation since.';
  if (!revivedKeys)
    return [general, 'There was no database to compare with, so revoked keys that work again are not known.'];
  const keys = revivedKeys.map(
    ({ fingerprint, ownerType, ownerName }) => `  ${fingerprint} of the ${ownerType} ${ownerName}`,
  );
  return keys.length > 0 ? [general, 'These keys had been revoked, and work again:', ...keys] : [general];
}

export async function restore(options: BackupFlags, file: string): Promise<void> {
  const database = databaseOf(options.database);
  let replacedInto: string | undefined;
  const keepOld = (): Promise<void> => backUp(database, (replacedInto = join(dirname(file), datedName('replaced'))));
  const restored = await restoreDatabase(file, database, {
    keepsRequests: options.keepRequests,
    beforeReplacing: options.replace ? keepOld : undefined,
  });
  const { tenancyId, rows, endedRequests, damagedInto } = restored;
  print(
    options,
    { ...restored, replacedInto },
    `Restored ${countOf(
      Object.values(rows).reduce((sum, count) => sum + count, 0),
      'row',
    )} of ${tenancyId}`,
    replacedInto ? `What was there before is in ${replacedInto}` : [],
    damagedInto ? `The database was damaged, and is now ${damagedInto}. Restart any backend that runs on it.` : [],
    endedRequests.length > 0 ? `Ended the requests that were open in the backup: ${endedRequests.join(', ')}` : [],
  );
  for (const line of warningsOf(restored)) console.error(printable(line));
}
