const { rmSync } = require('node:fs');
const { runPostgresTool } = require('./postgres');

module.exports = async () => {
  runPostgresTool('pg_ctl', process.env.OPCTL_TEST_POSTGRES, '-m', 'immediate', '--wait', 'stop');
  rmSync(process.env.OPCTL_TEST_POSTGRES, { recursive: true });
};
