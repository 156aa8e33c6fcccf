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

const hasPostgres = Boolean(findPostgres());
if (!hasPostgres && process.env.CI) throw new Error('PostgreSQL is not installed, and CI must not skip its tests');
if (!hasPostgres)
  console.warn('Skipping the backend tests on PostgreSQL: its server (initdb, pg_ctl) is not installed.');

module.exports = {
  projects: [
    {
      ...common,
      displayName: 'main',
      testMatch: ['<rootDir>/test/**/*.test.ts'],
      globalSetup: '<rootDir>/test/support/start-auditd.js',
      globalTeardown: '<rootDir>/test/support/stop-auditd.js',
    },
    ...(hasPostgres ? [postgres] : []),
  ],
  testTimeout: 240_000,
  testSequencer: '<rootDir>/test/support/sequencer.js',
  // Tests spend a third of their time waiting for other processes, so this keeps two cores busy.
  maxWorkers: 3,
  // Freeing a worker's heap takes longer than the half second after which Jest reports a leak.
  workerGracefulExitTimeout: 10_000,
  reporters: ['default', '<rootDir>/test/support/tally.js'],
};
