import type { ColumnDefinitionBuilder, Kysely, Migration } from 'kysely';
import { createObjectTable } from './object-table';

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();

export const sharedState: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    await createObjectTable(database, 'terraform_states');
    await database.schema
      .createTable('state_versions')
      .addColumn('owner_id', 'text', required)
      .addColumn('version', 'integer', required)
      .addColumn('run_id', 'text')
      .addColumn('document', 'text', required)
      .addColumn('content', 'text', required)
      .addPrimaryKeyConstraint('state_versions_in_order', ['owner_id', 'version'])
      .execute();
  },
};
