import { type Kysely, type Migration, sql } from 'kysely';
import { isSqlite } from '../sqlite';

const TEXTS = {
  required: [
    ...['uuid', 'log_id', 'log_group_id', 'compartment_id', 'access_request_id', 'resource_id', 'resource_name'],
    ...['node_id', 'node_name', 'layer', 'operator_id', 'chain_id', 'kind'],
  ],
  optional: ['user_name', 'folder', 'error', 'reason', 'input', 'command'],
};
const NUMBERS = { required: ['time', 'ingested', 'position'], optional: ['session', 'pid'] };
const INDEXES = {
  time: ['time', 'id'],
  request: ['access_request_id', 'time', 'id'],
  resource: ['resource_id', 'time', 'id'],
  age: ['log_id', 'ingested'],
};

export const logEntries: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    // Ids are never used twice, and text compares byte by byte, on either database.
    const [id, text] = isSqlite(database)
      ? [sql`integer primary key autoincrement`, sql`text`]
      : [sql`bigserial primary key`, sql`text collate "C"`];
    let table = database.schema.createTable('log_entries').addColumn('id', id);
    for (const [{ required, optional }, type] of [
      [NUMBERS, sql`double precision`],
      [TEXTS, text],
    ] as const) {
      for (const name of required) table = table.addColumn(name, type, (column) => column.notNull());
      for (const name of optional) table = table.addColumn(name, type);
    }
    // Last, so that SQLite need not read past it.
    await table.addColumn('message', text, (column) => column.notNull()).execute();
    for (const [name, columns] of Object.entries(INDEXES))
      await database.schema.createIndex(`log_entries_by_${name}`).on('log_entries').columns(columns).execute();
  },
};
