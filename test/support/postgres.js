const { execFileSync } = require('node:child_process');
const { existsSync, readdirSync } = require('node:fs');
const { delimiter, join } = require('node:path');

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

module.exports = { findPostgres, owner, runPostgresTool };
