import type { CompiledQuery } from 'kysely';
import Connection from 'libsql/promise';

// libsql runs these reads on a pool with one thread for each core, so on a small host a quick read would wait for a
// slow one. It looks at this variable when it first opens a database.
process.env.TOKIO_WORKER_THREADS ??= '6';

const INTERRUPT_EVERY_MILLISECONDS = 20;
const MOST_STATEMENTS = 100;

interface Statement {
  all(parameters: readonly unknown[]): Promise<unknown[]>;
}

/**
 * A connection keeps every statement that it has prepared, and is replaced when they are many. Collecting one as
 * garbage takes its connection's lock, and would stop the event loop until the read in progress had ended.
 */
interface Reader {
  readonly connection: Connection;
  readonly statements: Map<string, Statement>;
}

/** Connections for reads that may take long. They work off the event loop, and writers do not wait for them. */
export class SqliteReaders {
  private readonly idle: Reader[] = [];
  private isClosed = false;

  constructor(private readonly file: string) {}

  /** Past its time, it fails with the code `SQLITE_INTERRUPT`. */
  async read<Row>({ sql, parameters }: CompiledQuery, milliseconds: number): Promise<Row[]> {
    const reader = this.idle.pop() ?? (await this.open());
    const { connection, statements } = reader;
    let timer: NodeJS.Timeout | undefined;
    // An interrupt that comes before the statement has started is lost.
    const interrupt = (): void => {
      connection.interrupt();
      timer = setTimeout(interrupt, INTERRUPT_EVERY_MILLISECONDS);
    };
    try {
      // Only the step to the first row leaves the event loop, so all the work has to be done in that one.
      const whole = `with answer as materialized (${sql}) select * from answer`;
      const statement: Statement = statements.get(sql) ?? (await connection.prepare(whole));
      statements.set(sql, statement);
      timer = setTimeout(interrupt, milliseconds);
      return (await statement.all(parameters)) as Row[];
    } finally {
      clearTimeout(timer);
      if (this.isClosed || statements.size >= MOST_STATEMENTS) connection.close();
      else this.idle.push(reader);
    }
  }

  close(): void {
    this.isClosed = true;
    for (const { connection } of this.idle.splice(0)) connection.close();
  }

  private async open(): Promise<Reader> {
    const connection = new Connection(this.file, {});
    // By default a sort is held in memory, however large.
    await connection.exec('pragma busy_timeout = 10000; pragma query_only = on; pragma temp_store = file');
    return { connection, statements: new Map() };
  }
}
