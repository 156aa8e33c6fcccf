import type { Kysely, Migration } from 'kysely';

const TABLES = {
  console_links: ['owner_id', 'key_id', 'grounds', 'expires_at'],
  console_sessions: ['owner_id', 'key_id', 'grounds', 'expires_at', 'token_digest', 'idle_at'],
  terraform_writes: ['user_name', 'written_at'],
};

export const consoleSessions: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    for (const [name, columns] of Object.entries(TABLES)) {
      let table = database.schema.createTable(name).addColumn('id', 'text', (column) => column.primaryKey());
      for (const required of columns) table = table.addColumn(required, 'text', (column) => column.notNull());
      await table.execute();
    }
  },
};
