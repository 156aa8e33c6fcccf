import type { Authorizer } from '../../policy/authorizer';
import type { Directory } from '../auth/directory';
import type { ConsoleSite } from '../console/settings';
import type { Database } from '../database/schema';
import { inTurn } from '../database/write-queue';
import type { JobTools } from '../jobs/runner/tools';
import type { Heartbeats } from '../nodes/heartbeats';
import type { Signals } from '../nodes/signals';
import type { Throttle } from '../operations/throttle';
import { lockForWriting } from '../tenancy/tenancy';

export type Log = (entry: Readonly<Record<string, unknown>>) => void;

/** What routes and background workers share. */
export interface Services {
  readonly database: Database;
  readonly directory: Directory;
  readonly clock: () => Date;
  readonly log: Log;
  readonly signals: Signals;
  readonly heartbeats: Heartbeats;
  readonly throttle: Throttle;
  readonly jobTools: JobTools;
  readonly site: ConsoleSite;
  /** Tells the workers that a write has been committed. */
  readonly announceWrite: () => void;
}

/** The tenancy at one instant. Within a write, `database` is a transaction that no other write overlaps. */
export interface Moment {
  readonly database: Database;
  readonly now: Date;
  readonly authorizer: Authorizer;
}

export type Writer = Pick<Services, 'database' | 'directory' | 'clock'>;

export async function momentOf({ database, directory, clock }: Writer): Promise<Moment> {
  return { database, authorizer: await directory.authorizer(database), now: clock() };
}

/** Runs `work` in the write transaction, and resolves only after its commit. */
export async function write<T>(services: Services, work: (moment: Moment) => Promise<T>): Promise<T> {
  const result = await writeQuietly(services, work);
  services.announceWrite();
  return result;
}

/** The same for a write that gives the workers nothing to do. */
export function writeQuietly<T>(services: Writer, work: (moment: Moment) => Promise<T>): Promise<T> {
  return inTurn(services.database, () =>
    services.database.transaction().execute(async (database) => {
      await lockForWriting(database);
      return work(await momentOf({ ...services, database }));
    }),
  );
}
