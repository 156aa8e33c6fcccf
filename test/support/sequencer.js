const { default: Sequencer } = require('@jest/test-sequencer');
const { needsAuditd, startsPrograms } = require('./needs');

module.exports = class extends Sequencer {
  /** Without timings, as in CI, Jest starts the largest files first. The slow ones are those that start programs. */
  sort(tests) {
    // Jest does not tell its global setup, which runs next in this process, which tests were chosen.
    process.env.OPCTL_TEST_NEEDS_AUDITD = String(tests.some(({ path }) => needsAuditd(path)));
    // It stops the one audit daemon, so it waits for every other test of the agent.
    const needsAuditdAlone = ({ path }) => path.endsWith('/agent/auditd.test.ts');
    const rank = (test) => (needsAuditdAlone(test) ? 1 : startsPrograms(test.path) ? 0 : 2);
    return super.sort(tests).sort((first, second) => rank(first) - rank(second));
  }
};
