import type { ColumnDefinitionBuilder, Kysely, Migration } from 'kysely';
import { createObjectTable } from './object-table';

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();

export const stacks: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    await createObjectTable(database, 'stacks');
    await createObjectTable(database, 'stack_versions', { indexed: ['stack_id'] });
    await createObjectTable(database, 'jobs', { indexed: ['stack_id'], plain: ['operation'] });
    await database.schema.createIndex('jobs_by_lifecycle_state').on('jobs').column('lifecycle_state').execute();
    await database.schema
      .createTable('stack_files')
      .addColumn('id', 'text', (column) => column.primaryKey())
      .addColumn('content', 'text', required)
      .execute();
    await database.schema
      .createTable('job_leases')
      .addColumn('job_id', 'text', (column) => column.primaryKey())
      .addColumn('leased_until', 'text', required)
      .addColumn('folder', 'text', required)
      .execute();
    await database.schema
      .createTable('job_logs')
      .addColumn('job_id', 'text', required)
      .addColumn('position', 'integer', required)
      .addColumn('created_at', 'text', required)
      .addColumn('level', 'text', required)
      .addColumn('message', 'text', required)
      .addPrimaryKeyConstraint('job_logs_in_order', ['job_id', 'position'])
      .execute();
  },
};
