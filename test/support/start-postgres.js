const { chownSync, mkdtempSync } = require('node:fs');
const { join } = require('node:path');
const { owner, runPostgresTool } = require('./postgres');

module.exports = async () => {
  const folder = mkdtempSync('/tmp/opctl-postgres-');
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  runPostgresTool('initdb', folder, '--username=opctl', '--auth=trust', '--encoding=UTF8', '--no-locale', '--no-sync');
  runPostgresTool('pg_ctl', folder, '-l', join(folder, 'log'), '-o', `-k ${folder} -h ''`, '--wait', 'start');
  process.env.OPCTL_TEST_POSTGRES = folder;
};
