import type { Kysely, Migration } from 'kysely';
import { createObjectTable } from './object-table';

export const nodes: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    await createObjectTable(database, 'nodes', { indexed: ['resource_id'] });
    await createObjectTable(database, 'node_holdings', { indexed: ['node_id', 'access_request_id'] });
    await database.schema
      .createTable('resource_signals')
      .addColumn('resource_id', 'text', (column) => column.primaryKey())
      .addColumn('revision', 'bigint', (column) => column.notNull().unique())
      .execute();
    await database.schema
      .createIndex('access_requests_open_by_resource')
      .on('access_requests')
      .columns(['resource_id', 'due_at'])
      .execute();
  },
};
