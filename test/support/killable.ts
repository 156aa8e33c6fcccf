import { join } from 'node:path';
import { homeDatabase } from '../../src/local/home';
import { scratch } from './files';
import { serve } from './process';
import { connect } from './sdk';

/** A backend in a process of its own, which can be killed and started again. */
export async function killableBackend(given = undefined) {
  const home = scratch();
  const [config, database] = [join(home, 'config'), given ?? homeDatabase(home)];
  let server = await serve(home, '--database', database);
  const { url } = server;
  const start = async () => (server = await serve(home, '--database', database, '--listen', new URL(url).host));
  return { home, config, database, url, admin: connect(config), kill: () => server.stop('SIGKILL'), start };
}
