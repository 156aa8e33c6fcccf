import { copyFileSync, chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sql } from 'kysely';
import { messageOf, UserError } from '../../model/errors';
import { Change } from '../../model/requests/change';
import { isLive } from '../../model/requests/request';
import { Directory } from '../auth/directory';
import { connectTo, openDatabase, placeOf, sqliteFileOf } from '../database/open';
import type { Database } from '../database/schema';
import type { Moment } from '../http/services';
import { endJob, failure } from '../jobs/progress';
import { unfinishedJobs } from '../jobs/tables';
import { signalResource } from '../nodes/signals';
import { store } from '../requests/store';
import { accessRequests } from '../requests/tables';
import { readTermsRevision } from '../requests/terms-revision';
import { loadWorld } from '../requests/world';
import { lockForWriting, readTenancies } from '../tenancy/tenancy';
import { migrationsOf } from './backup';
import { copyTables, type Counts, tablesOf } from './copy';
import { damageOf, setAside } from './damaged';
import { type WorkingKey, workingKeys } from './working-keys';

/** It may have run, or been canceled, since the backup. */
const RESTORED = failure('INTERNAL_SERVICE_ERROR', 'The backend was restored from a backup.');

export interface RestoreOptions {
  /** Leaves requests and jobs as the backup has them, which is safe only if nothing has happened since. */
  readonly keepsRequests?: boolean;
  /** Called before a tenancy is overwritten, once the backup is known to be sound. Without it, that is refused. */
  readonly beforeReplacing?: () => Promise<void>;
}

export interface Restored {
  readonly tenancyId: string;
  readonly rows: Counts;
  /** The names of the requests that it ended. */
  readonly endedRequests: readonly string[];
  /** The keys that work again. Absent if there was no tenancy to compare with. */
  readonly revivedKeys?: readonly WorkingKey[];
  /** Where the database was put, if it was damaged. */
  readonly damagedInto?: string;
}

/** A copy of the backup, checked and brought up to this release. */
async function stage(file: string, copy: string): Promise<Database> {
  copyFileSync(file, copy);
  chmodSync(copy, 0o600);
  try {
    const damage = await damageOf(copy);
    if (damage) throw new Error(`it is damaged: ${damage}`);
    if (!(await connectTo(copy, migrationsOf))) throw new Error('it holds no tenancy');
    return await openDatabase(copy);
  } catch (error) {
    throw new UserError(`${file} cannot be restored: ${messageOf(error).replace(`cannot open ${copy}: `, '')}`);
  }
}

/** Running backends know that something has changed by counters that only grow, so these must not go back. */
async function replace(from: Database, to: Database): Promise<Counts> {
  const highest = async (table: string, column: string): Promise<number> => {
    const { rows } = await sql<{
      top: unknown;
    }>`select max(${sql.ref(column)}) as top from ${sql.table(table)}`.execute(to);
    return Number(rows[0]?.top ?? 0);
  };
  const [iam, terms, signals] = [
    await highest('tenancy', 'iam_revision'),
    Number(await readTermsRevision(to)),
    await highest('resource_signals', 'revision'),
  ];
  const rows = await copyTables(
    from,
    to,
    (await tablesOf(from)).filter((table) => table !== 'tenancy'),
  );
  // A session may have been ended since the backup, and a link used.
  for (const table of ['console_sessions', 'console_links'] as const) await to.deleteFrom(table).execute();
  // Updated in place, since writers queue on this row.
  const tenancy = await from.selectFrom('tenancy').selectAll().executeTakeFirstOrThrow();
  const next = { ...tenancy, iam_revision: tenancy.iam_revision + iam + 1 };
  await to
    .insertInto('tenancy')
    .values(next)
    .onConflict((conflict) => conflict.column('singleton').doUpdateSet(next))
    .execute();
  await sql`update terms_revision set revision = revision + ${terms + 1}`.execute(to);
  const offset = signals + (await highest('resource_signals', 'revision'));
  await sql`update resource_signals set revision = revision + ${offset}`.execute(to);
  // The count goes on from its highest row, and the backup may have none.
  await signalResource(to, tenancy.id, offset);
  return rows;
}

/** A request may have been revoked or rejected since the backup, and must not come back to life. */
async function endOpenRequests(moment: Moment): Promise<string[]> {
  const open = await moment.database
    .selectFrom('access_requests')
    .select('id')
    .where('due_at', 'is not', null)
    .execute();
  const ended: string[] = [];
  for (const { id } of open) {
    const request = await accessRequests.get(moment.database, id);
    if (!request || request.life.ending) continue;
    const world = await loadWorld(moment, request);
    const change = new Change(request.life, world);
    const [cause, verb] = isLive(request.life) ? (['revocation', 'Revoked'] as const) : (['expiry', 'Lapsed'] as const);
    change.end({ cause, why: `${verb}: the backend was restored from a backup` });
    ended.push((await store(moment, request, world, change)).requestId);
  }
  return ended;
}

/** A damaged file can be neither backed up nor written to, so it makes room for a new one. */
async function setAsideIfDamaged(url: string, { beforeReplacing }: RestoreOptions): Promise<string | undefined> {
  const file = sqliteFileOf(url);
  const damage = file && (await damageOf(file));
  if (!file || !damage) return undefined;
  if (!beforeReplacing) throw new UserError(`${file} is damaged: ${damage}; --replace sets it aside, and restores`);
  return setAside(file);
}

/** Makes a database hold what a backup does, in one transaction. Backends may be running on it. */
export async function restore(file: string, url: string, options: RestoreOptions = {}): Promise<Restored> {
  const folder = mkdtempSync(join(tmpdir(), 'opctl-restore-'));
  const opened: Database[] = [];
  try {
    opened.push(await stage(file, join(folder, 'backup.db')));
    const refusal = new UserError(
      `${placeOf(url)} holds a tenancy already; --replace overwrites it, after backing it up`,
    );
    const damagedInto = await setAsideIfDamaged(url, options);
    const isInUse = Boolean(await connectTo(url, migrationsOf));
    if (isInUse && !options.beforeReplacing) throw refusal;
    opened.push(await openDatabase(url));
    if (isInUse) await options.beforeReplacing?.();
    const [source, target] = opened as [Database, Database];
    return await target.transaction().execute(async (database) => {
      await lockForWriting(database);
      if (!isInUse && (await readTenancies(database))) throw refusal;
      const working = new Set((await workingKeys(database)).map(({ id }) => id));
      const rows = await replace(source, database);
      const revivedKeys = isInUse ? (await workingKeys(database)).filter(({ id }) => !working.has(id)) : undefined;
      const moment = { database, now: new Date(), authorizer: await new Directory().authorizer(database) };
      for (const job of options.keepsRequests ? [] : await unfinishedJobs(database))
        await endJob(moment, job, RESTORED);
      const endedRequests = options.keepsRequests ? [] : await endOpenRequests(moment);
      return { tenancyId: moment.authorizer.tree.root.id, rows, endedRequests, revivedKeys, damagedInto };
    });
  } finally {
    for (const database of opened) await database.destroy();
    rmSync(folder, { recursive: true, force: true });
  }
}
