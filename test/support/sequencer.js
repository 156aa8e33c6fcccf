const { readFileSync } = require('node:fs');
const { default: Sequencer } = require('@jest/test-sequencer');

const STARTS_PROGRAMS = /\/support\/(browser|hosts|machine|process|terraform|visit)'/;

/** Without timings, as in CI, Jest starts the largest files first. The slow ones are those that start programs. */
module.exports = class extends Sequencer {
  sort(tests) {
    const isSlow = ({ path }) => STARTS_PROGRAMS.test(readFileSync(path, 'utf8'));
    // It stops the one audit daemon, so it waits for every other test of the agent.
    const needsAuditdAlone = ({ path }) => path.endsWith('/agent/auditd.test.ts');
    const rank = (test) => (needsAuditdAlone(test) ? 1 : isSlow(test) ? 0 : 2);
    return super.sort(tests).sort((first, second) => rank(first) - rank(second));
  }
};
