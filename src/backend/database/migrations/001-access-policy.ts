import type { Kysely, Migration } from 'kysely';
import { createObjectTable } from './object-table';

export const accessPolicy: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    await database.schema
      .createTable('tenancy')
      .addColumn('singleton', 'integer', (column) => column.primaryKey())
      .addColumn('id', 'text', (column) => column.notNull())
      .addColumn('vendor_id', 'text', (column) => column.notNull())
      .addColumn('iam_revision', 'integer', (column) => column.notNull())
      .execute();

    await database.schema
      .createTable('retry_tokens')
      .addColumn('caller_id', 'text', (column) => column.notNull())
      .addColumn('token', 'text', (column) => column.notNull())
      .addColumn('request_digest', 'text', (column) => column.notNull())
      .addColumn('object_id', 'text')
      .addColumn('reply', 'text')
      .addColumn('created_at', 'text', (column) => column.notNull())
      .addPrimaryKeyConstraint('retry_tokens_key', ['caller_id', 'token'])
      .execute();
    for (const column of ['object_id', 'created_at']) {
      await database.schema.createIndex(`retry_tokens_by_${column}`).on('retry_tokens').column(column).execute();
    }

    await createObjectTable(database, 'compartments');
    await createObjectTable(database, 'users');
    await createObjectTable(database, 'user_groups');
    await createObjectTable(database, 'memberships', { indexed: ['user_id', 'group_id'] });
    await createObjectTable(database, 'api_keys', { indexed: ['user_id'] });
    await createObjectTable(database, 'policies');
    await createObjectTable(database, 'operators');
    await createObjectTable(database, 'resources', { plain: ['resource_type'] });
    await createObjectTable(database, 'controls', { plain: ['resource_type'] });
    await createObjectTable(database, 'assignments', {
      indexed: ['resource_id', 'operator_control_id'],
      plain: ['resource_type', 'op_control_name'],
    });
    await createObjectTable(database, 'log_groups');
    await createObjectTable(database, 'logs', { indexed: ['log_group_id', 'control_id'], plain: ['log_type'] });
    await createObjectTable(database, 'work_requests');
  },
};
