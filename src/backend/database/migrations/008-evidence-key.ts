import { generateKeyPairSync } from 'node:crypto';
import { type Kysely, type Migration, sql } from 'kysely';

/** Made here, so that there is exactly one however many backends start at once. */
export const evidenceKey: Migration = {
  async up(database: Kysely<unknown>): Promise<void> {
    await database.schema
      .createTable('evidence_key')
      .addColumn('private_key', 'text', (column) => column.notNull())
      .execute();
    const pem = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
    await sql`insert into evidence_key (private_key) values (${pem})`.execute(database);
  },
};
