import { type Kysely, type Migration, sql } from 'kysely';
import { createObjectTable } from './object-table';

export const accessRequests: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    await createObjectTable(database, 'access_requests', {
      indexed: ['resource_id', 'due_at'],
      plain: ['resource_name', 'resource_type'],
    });
    await createObjectTable(database, 'request_entries', { indexed: ['thread'] });
    await createObjectTable(database, 'request_operators', { indexed: ['access_request_id', 'operator_id'] });
    await createObjectTable(database, 'request_signatures', { indexed: ['access_request_id'] });
    const indexes = [
      ['access_requests', 'created_at'],
      ['access_requests', 'name'],
      ['resources', 'name'],
    ] as const;
    for (const [table, column] of indexes) {
      await database.schema.createIndex(`${table}_by_${column}`).on(table).columns([column, 'id']).execute();
    }

    await database.schema
      .createTable('terms_revision')
      .addColumn('revision', 'bigint', (column) => column.notNull())
      .execute();
    await sql`insert into terms_revision (revision) values (0)`.execute(database);
  },
};
