const { readFileSync } = require('node:fs');
const { default: Sequencer } = require('@jest/test-sequencer');

const STARTS_PROGRAMS = /\/support\/(hosts|machine|process|terraform|visit)'/;

/** Without timings, as in CI, Jest starts the largest files first. The slow ones are those that start programs. */
module.exports = class extends Sequencer {
  sort(tests) {
    const isSlow = ({ path }) => STARTS_PROGRAMS.test(readFileSync(path, 'utf8'));
    const sorted = super.sort(tests);
    return [...sorted.filter(isSlow), ...sorted.filter((test) => !isSlow(test))];
  }
};
