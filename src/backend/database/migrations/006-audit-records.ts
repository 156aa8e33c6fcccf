import type { ColumnDefinitionBuilder, Kysely, Migration } from 'kysely';
import { createObjectTable } from './object-table';

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();

export const auditRecords: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    await createObjectTable(database, 'audit_chains', { indexed: ['access_request_id', 'kept_until'] });
    await database.schema
      .createTable('audit_records')
      .addColumn('chain_id', 'text', required)
      .addColumn('position', 'integer', required)
      .addColumn('kind', 'text', required)
      .addColumn('record', 'text', required)
      .addColumn('signature', 'text')
      .addColumn('key_id', 'text')
      .addPrimaryKeyConstraint('audit_records_in_order', ['chain_id', 'position'])
      .execute();
    await database.schema.alterTable('nodes').addColumn('silent_at', 'text').execute();
    await database.schema.createIndex('nodes_by_silent_at').on('nodes').column('silent_at').execute();
  },
};
