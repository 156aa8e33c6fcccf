const { findPostgres } = require('./test/support/postgres');

const common = {
  transform: { '\\.(ts|sh)$': '<rootDir>/test/support/transform.js' },
  testEnvironment: '<rootDir>/test/support/environment.js',
  setupFiles: ['<rootDir>/test/support/setup.ts'],
};
const postgres = {
  ...common,
  displayName: 'postgres',
  testMatch: ['<rootDir>/test/backend/*.test.ts'],
  globals: { USES_POSTGRES: true },
  globalSetup: '<rootDir>/test/support/start-postgres.js',
  globalTeardown: '<rootDir>/test/support/stop-postgres.js',
};
const main = { ...common, displayName: 'main', testMatch: ['<rootDir>/test/**/*.test.ts'] };

function everyProject() {
  const hasPostgres = Boolean(findPostgres());
  if (!hasPostgres && process.env.CI) throw new Error('PostgreSQL is not installed, and CI must not skip its tests');
  if (!hasPostgres)
    console.warn('Skipping the backend tests on PostgreSQL: its server (initdb, pg_ctl) is not installed.');
  const withAuditd = {
    ...main,
    globalSetup: '<rootDir>/test/support/start-auditd.js',
    globalTeardown: '<rootDir>/test/support/stop-auditd.js',
  };
  return { projects: [withAuditd, ...(hasPostgres ? [postgres] : [])] };
}

const quick = {
  projects: [{ ...main, testEnvironment: '<rootDir>/test/support/quick-environment.js' }],
  filter: '<rootDir>/test/support/quick-filter.js',
};

module.exports = {
  ...(process.env.OPCTL_TEST_QUICK ? quick : everyProject()),
  testTimeout: 240_000,
  testSequencer: '<rootDir>/test/support/sequencer.js',
  // Tests spend a third of their time waiting for other processes, so this keeps two cores busy.
  maxWorkers: 3,
  // Freeing a worker's heap takes longer than the half second after which Jest reports a leak.
  workerGracefulExitTimeout: 10_000,
  reporters: ['default', '<rootDir>/test/support/tally.js'],
};
