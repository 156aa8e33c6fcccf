import type { CompiledQuery } from 'kysely';
import type { Database } from './schema';

const memories = new WeakMap<Database, Map<string, Promise<unknown[]>>>();

/** A view in which tables answer each question once. For a short look that may be stale, and never for a write. */
export function withMemory(database: Database): Database {
  const view = database.withoutPlugins();
  memories.set(view, new Map());
  return view;
}

export function readRows<Row>(database: Database, query: CompiledQuery<Row>): Promise<Row[]> {
  const ask = async (): Promise<Row[]> => (await database.executeQuery(query)).rows;
  const memory = memories.get(database);
  if (!memory) return ask();
  const question = JSON.stringify([query.sql, query.parameters]);
  const answer = (memory.get(question) as Promise<Row[]> | undefined) ?? ask();
  memory.set(question, answer);
  return answer;
}
