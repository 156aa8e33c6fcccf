import type { Kysely } from 'kysely';

/** Creates a table in the form that `Table` expects. Released migrations call this, so it must not change. */
export async function createObjectTable(
  database: Kysely<unknown>,
  name: string,
  columns: { readonly indexed?: readonly string[]; readonly plain?: readonly string[] } = {},
): Promise<void> {
  const { indexed = [], plain = [] } = columns;
  let table = database.schema.createTable(name).addColumn('id', 'text', (column) => column.primaryKey());
  for (const required of ['name', 'lifecycle_state', 'created_at', 'document']) {
    table = table.addColumn(required, 'text', (column) => column.notNull());
  }
  for (const optional of ['compartment_id', ...indexed, ...plain]) table = table.addColumn(optional, 'text');
  await table.execute();

  const indexes = [
    ['compartment_id', 'created_at', 'id'],
    ['compartment_id', 'name', 'id'],
    ...indexed.map((column) => [column]),
  ];
  for (const index of indexes) {
    await database.schema
      .createIndex(`${name}_by_${index.join('_')}`)
      .on(name)
      .columns(index)
      .execute();
  }
}
