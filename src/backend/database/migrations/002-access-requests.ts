import type { Kysely, Migration } from 'kysely';
import { createObjectTable } from './object-table';

export const accessRequests: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    await createObjectTable(database, 'access_requests');
  },
};
