import type { Kysely, Migration } from 'kysely';
import { createObjectTable } from './object-table';

export const customActions: Migration = {
  up: (database: Kysely<unknown>): Promise<void> => createObjectTable(database, 'custom_actions'),
};
