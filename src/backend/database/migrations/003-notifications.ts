import type { Kysely, Migration } from 'kysely';
import { createObjectTable } from './object-table';

interface Journal {
  readonly required: readonly string[];
  readonly optional: readonly string[];
  readonly indexes: readonly string[][];
}

async function createJournal(database: Kysely<unknown>, name: string, journal: Journal): Promise<void> {
  let table = database.schema.createTable(name).addColumn('id', 'text', (column) => column.primaryKey());
  for (const required of ['compartment_id', 'created_at', ...journal.required]) {
    table = table.addColumn(required, 'text', (column) => column.notNull());
  }
  await journal.optional.reduce((wider, optional) => wider.addColumn(optional, 'text'), table).execute();
  for (const columns of journal.indexes) {
    await database.schema
      .createIndex(`${name}_by_${columns.join('_')}`)
      .on(name)
      .columns(columns)
      .execute();
  }
}

export const notifications: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    await createObjectTable(database, 'topics');
    await createObjectTable(database, 'subscriptions', { indexed: ['topic_id'] });
    await createObjectTable(database, 'event_rules');
    await createJournal(database, 'events', {
      required: ['document'],
      optional: ['former_compartment_id'],
      indexes: [
        ['compartment_id', 'created_at', 'id'],
        ['former_compartment_id', 'created_at', 'id'],
      ],
    });
    await createJournal(database, 'deliveries', {
      required: ['state', 'source_id', 'protocol', 'receiver', 'endpoint', 'message_id', 'due_at', 'leased_until'],
      optional: ['event_type', 'message', 'last_attempt_at', 'problem'],
      indexes: [
        ['state', 'due_at'],
        ['state', 'leased_until'],
        ['source_id', 'created_at', 'id'],
      ],
    });
    await database.schema
      .alterTable('deliveries')
      .addColumn('attempts', 'integer', (column) => column.notNull().defaultTo(0))
      .execute();
  },
};
