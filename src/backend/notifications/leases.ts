import type { Database, DeliveryRow } from '../database/schema';

/** A sender that dies is replaced after this long, so no attempt may take as long. */
const LEASE_MILLISECONDS = 60_000;
const FIRST_WAIT_MILLISECONDS = 5000;
const LONGEST_WAIT_MILLISECONDS = 15 * 60_000;

export type DueDelivery = Pick<DeliveryRow, 'id' | 'protocol' | 'receiver' | 'attempts'>;

function after(now: Date, milliseconds: number): string {
  return new Date(now.getTime() + milliseconds).toISOString();
}

/** The oldest due message of each receiver that nobody is sending to. */
export function findDue(database: Database, now: Date): Promise<DueDelivery[]> {
  const pending = database.selectFrom('deliveries').where('state', '=', 'PENDING');
  const oldest = pending
    .select(({ fn }) => fn.min('id').as('id'))
    .where('due_at', '<=', now.toISOString())
    .where('receiver', 'not in', pending.select('receiver').where('leased_until', '>', now.toISOString()))
    .groupBy('receiver');
  return database
    .selectFrom('deliveries')
    .select(['id', 'protocol', 'receiver', 'attempts'])
    .where('id', 'in', oldest)
    .orderBy('due_at')
    .orderBy('id')
    .execute();
}

/** Of several processes that saw the same count of attempts, one gets the row. */
export function lease(database: Database, { id, attempts }: DueDelivery, now: Date): Promise<DeliveryRow | undefined> {
  return database
    .updateTable('deliveries')
    .set({ attempts: attempts + 1, leased_until: after(now, LEASE_MILLISECONDS), last_attempt_at: now.toISOString() })
    .where((row) => row.and({ id, attempts, state: 'PENDING' }))
    .returningAll()
    .executeTakeFirst();
}

export async function markDelivered(database: Database, { id }: DeliveryRow): Promise<void> {
  await database
    .updateTable('deliveries')
    .set({ state: 'DELIVERED', message: null, problem: null, leased_until: '' })
    .where('id', '=', id)
    .execute();
}

export function waitAfter(attempts: number): number {
  return Math.min(FIRST_WAIT_MILLISECONDS * 2 ** (attempts - 1), LONGEST_WAIT_MILLISECONDS);
}

export interface Failure {
  readonly problem: string;
  /** Absent when it is not to be tried again. */
  readonly retryAt?: Date;
}

/** Changes nothing if the delivery has been canceled, or leased again, in the meantime. */
export async function markFailed(database: Database, delivery: DeliveryRow, failure: Failure): Promise<void> {
  const { id, attempts } = delivery;
  const { problem, retryAt } = failure;
  await database
    .updateTable('deliveries')
    .set({ problem, leased_until: '', ...(retryAt ? { due_at: retryAt.toISOString() } : { state: 'FAILED' }) })
    .where((row) => row.and({ id, attempts, state: 'PENDING' }))
    .execute();
}
