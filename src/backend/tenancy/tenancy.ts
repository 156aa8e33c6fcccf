import type { Database } from '../database/schema';

/** The customer's tenancy, and the vendor's, which holds only operators. */
export interface Tenancies {
  readonly customerId: string;
  readonly vendorId: string;
}

export async function readTenancies(database: Database): Promise<Tenancies | undefined> {
  const row = await database.selectFrom('tenancy').select(['id', 'vendor_id']).executeTakeFirst();
  return row && { customerId: row.id, vendorId: row.vendor_id };
}

/** Makes writes take turns, across processes too, so that a rule that was checked still holds at commit. */
export async function lockForWriting(transaction: Database): Promise<void> {
  await transaction.updateTable('tenancy').set({ singleton: 1 }).execute();
}
