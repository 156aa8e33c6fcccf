import type { Kysely, Migration } from 'kysely';
import { createObjectTable } from './object-table';

export const validations: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    await createObjectTable(database, 'validations', { indexed: ['assignment_id', 'running_on'] });
  },
};
