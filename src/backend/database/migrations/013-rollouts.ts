import type { ColumnDefinitionBuilder, Kysely, Migration } from 'kysely';

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();
const key = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.primaryKey();

/** A locator can name an object of these without its compartment. */
const FOUND_BY_NAME = ['compartments', 'users', 'user_groups', 'policies', 'topics', 'resources', 'controls'];

export const rollouts: Migration = {
  async up({ schema }: Kysely<unknown>): Promise<void> {
    await schema
      .createTable('rollouts')
      .addColumn('id', 'text', key)
      .addColumn('stack', 'text', required)
      .addColumn('author_id', 'text', required)
      .addColumn('started_at', 'text', required)
      .addColumn('waits_for', 'text', required)
      .execute();
    await schema
      .createTable('rollout_changes')
      .addColumn('object_id', 'text', required)
      .addColumn('rollout_id', 'text', required)
      .addColumn('kind', 'text', required)
      .addColumn('revision', 'integer', required)
      .addColumn('former_name', 'text')
      .addColumn('former_document', 'text')
      .addColumn('is_created', 'integer', required)
      .addColumn('is_abandoned', 'integer', required)
      .addPrimaryKeyConstraint('rollout_changes_by_object', ['object_id', 'rollout_id'])
      .execute();
    await schema.createIndex('rollout_changes_by_rollout').on('rollout_changes').column('rollout_id').execute();
    await schema
      .createIndex('rollout_changes_by_name')
      .on('rollout_changes')
      .columns(['kind', 'former_name'])
      .execute();
    await schema
      .createTable('stack_revisions')
      .addColumn('stack', 'text', key)
      .addColumn('revision', 'text')
      .addColumn('author_id', 'text', required)
      .addColumn('samples', 'text', required)
      .execute();
    for (const table of FOUND_BY_NAME)
      await schema.createIndex(`${table}_by_own_name`).on(table).column('name').execute();
  },
};
