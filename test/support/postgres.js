const { execFileSync } = require('node:child_process');
const { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } = require('node:fs');
const { delimiter, join } = require('node:path');
const { postgresUrl } = require('./postgres-url');

const DEBIAN = '/usr/lib/postgresql';

function findPostgres() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, 'bin')) : [];
  return [...versions, ...process.env.PATH.split(delimiter)].find((folder) => existsSync(join(folder, 'initdb')));
}

/** PostgreSQL refuses to run as root. */
const owner = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};

function runPostgresTool(tool, folder, ...options) {
  execFileSync(join(findPostgres(), tool), ['-D', join(folder, 'data'), ...options], {
    ...owner,
    cwd: folder,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}

/** A server that listens only on a socket in its folder. */
function newPostgres() {
  const folder = mkdtempSync('/tmp/opctl-postgres-');
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  runPostgresTool('initdb', folder, '--username=opctl', '--auth=trust', '--encoding=UTF8', '--no-locale', '--no-sync');
  startPostgres(folder);
  return folder;
}

function startPostgres(folder, address = '') {
  // Only a crash of the whole machine could tell that nothing is flushed. Every backend of a file keeps its pool.
  const settings = `-k ${folder} -h '${address}' -c fsync=off -c max_connections=400`;
  runPostgresTool('pg_ctl', folder, '-l', join(folder, 'log'), '-o', settings, '--wait', 'start');
}

/** The mode `immediate` is a crash: the next start recovers from the log. */
function stopPostgres(folder, mode = 'immediate') {
  runPostgresTool('pg_ctl', folder, '-m', mode, '--wait', 'stop');
}

function removePostgres(folder) {
  if (existsSync(join(folder, 'data', 'postmaster.pid'))) stopPostgres(folder);
  rmSync(folder, { recursive: true });
}

module.exports = { findPostgres, newPostgres, postgresUrl, removePostgres, startPostgres, stopPostgres };
