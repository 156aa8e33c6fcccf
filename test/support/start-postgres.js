const { chownSync, mkdtempSync } = require('node:fs');
const { join } = require('node:path');
const { owner, runPostgresTool } = require('./postgres');

module.exports = async () => {
  const folder = mkdtempSync('/tmp/opctl-postgres-');
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  runPostgresTool('initdb', folder, '--username=opctl', '--auth=trust', '--encoding=UTF8', '--no-locale', '--no-sync');
  // Only a crash of the whole machine could tell that nothing is flushed. Every backend of a file keeps its pool.
  const settings = `-k ${folder} -h '' -c fsync=off -c max_connections=400`;
  runPostgresTool('pg_ctl', folder, '-l', join(folder, 'log'), '-o', settings, '--wait', 'start');
  process.env.OPCTL_TEST_POSTGRES = folder;
};
